"""One row for each group and member, such as paper and author. Each group is an edge."""

from cigam_bayes.data.readers.listing import Listing, labelled
from cigam_bayes.data.readers.other_columns import counted_rows, require_filled
from cigam_bayes.data.request import Request
from cigam_bayes.data.tabular.table import Table


def read(table: Table, columns: list[int], request: Request) -> Listing:
    group, member = columns[::-1] if request.transpose else columns
    request.note(
        f"Read as memberships: the nodes in column {table.describe([member])} form one edge for "
        f"each value of column {table.describe([group])}."
    )
    require_filled(table, group, "group", "Name the group on every row.", request)
    has_member = table.column(member) > 0
    if not has_member.all():
        request.doubt(f"Skipped rows that name no member: {(~has_member).sum():,}.")
    table = counted_rows(table.where(has_member), columns, request, "memberships")
    members, labels = labelled(table, table.column(member), request)
    return Listing.of_memberships(table.column(group), members, labels)
