"""`read_periods`: from one table with a column of times to a network for each period."""

import inspect
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray
from cigam_bayes.errors import InputError, check_choice, name_some, option
from cigam_bayes.io import reading
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.period_order import SPANS
from cigam_bayes.io.request import Request
from cigam_bayes.io.unpacking import place_of
from cigam_bayes.io.weighing import weighted_network
from cigam_bayes.network.cleaning import clean, summed
from cigam_bayes.network.hypergraph import Hypergraph


def read_periods(
    source: Any,
    time: str | int,
    *,
    every: str | None = None,
    absent: str = "drop",
    order: Iterable[Any] | None = None,
    **options: Any,
) -> dict[Hashable, Hypergraph]:
    """Read a table with a column of times into one network for each period, in order.

    >>> import io
    >>> table = io.StringIO("year,from,to\\n2021,a,c\\n2020,a,b\\n2020,b,c")
    >>> {year: g.n_edges for year, g in read_periods(table, time="year").items()}
    {2020: 2, 2021: 1}

    The layout, the weights and the labels are decided once, for the whole table.

    time: the column, or the attribute of the edges, that gives each row's period or date.
    every: gather dates by "year", "quarter" or "month", giving periods such as 2020, "2020Q1" and
        "2020-01". By default each different value is a period.
    absent: a node with no edge in a period is left out of it ("drop"), or kept as "isolated".
        Those in `nodes=` are in every period.
    order: all the periods, earliest first. Without it an ordered Categorical keeps its order, and
        numbers, dates and texts such as "wave 2" are sorted. Anything else keeps the order in which
        it first appears, with a warning.
    options: those of `read`.
    """
    if isinstance(time, bool) or not isinstance(time, str | int):
        raise InputError(f"time must name a column, not {time!r}.")
    if every is not None:
        check_choice("every", every, SPANS)
    check_choice("absent", absent, ("drop", "isolated"))
    if isinstance(order, str | bytes | set | frozenset) or not isinstance(order, Iterable | None):
        raise InputError(f"order must list the periods, earliest first, not be {order!r}.")
    stated = None if order is None else list(order)
    inspect.signature(reading.read).bind(source, **options)  # a TypeError for an unknown option
    nodes = options.pop("nodes", None)
    request = Request(place_of(source), time=time, every=every, order=stated, **options)
    with request.within_limits():
        listing = _dated(reading.listing_of(source, request), request)
        if absent == "drop":
            listing = replace(listing, declared=False)
        listing = reading.with_chosen_nodes(listing, nodes, request)
        least_repeats = None if request.saw_weights else request.min_weight
        reading.remark_on(weighted_network(listing, request), request)
        if absent == "isolated":
            listing = replace(listing, declared=_in_network(listing))
        networks = _by_period(listing, least_repeats, request)
    request.ignored.discard("time")
    notes = request.conclude()
    fate = "left out" if absent == "drop" else "kept as isolated"
    for period, graph in networks.items():
        own = f"This is the period {period} of {time!r}. Nodes with no edge in it are {fate}."
        vars(graph)["notes"] = (own, *notes)
    return networks


def _dated(listing: Listing, request: Request) -> Listing:
    if listing.periods is None:
        raise request.error(
            "Its edges have no times by which to part them. Give a table with a column of times, "
            "or a graph whose edges have them as an attribute."
        )
    if (is_undated := listing.periods < 0).any():
        request.doubt(
            f"Edges with nothing in {request.time!r} were left out: {is_undated.sum():,}."
        )
        request.keep_lines(~is_undated)
    return listing.where(~is_undated)


def _in_network(listing: Listing) -> BoolArray:
    """For each label, whether it is a node when the periods are taken together."""
    declared = np.broadcast_to(listing.declared, len(listing.labels))
    return clean(listing.members, listing.sizes, declared)[2]


def _by_period(
    listing: Listing, least_repeats: float | None, request: Request
) -> dict[Hashable, Hypergraph]:
    networks = {}
    for place, period in enumerate(request.periods):
        in_period = np.asarray(listing.periods == place)
        # What there is to say was said of the whole table.
        quiet = replace(request, notes=[], doubts=[], stranded=[], min_weight=None)
        quiet.keep_lines(in_period)
        own = listing.where(in_period)
        if least_repeats is not None:
            own = own.where(_repeats(own, request) >= least_repeats)
        networks[period] = weighted_network(own, quiet)
    if empty := [period for period, graph in networks.items() if graph.n_edges == 0]:
        request.doubt(f"Periods with no edge were left out: {name_some(empty)}.")
    if len(empty) == len(networks):
        raise request.error(f"No period has an edge. Check {option('columns')} and the weights.")
    return {period: graph for period, graph in networks.items() if graph.n_edges}


def _repeats(listing: Listing, request: Request) -> FloatArray:
    """How often each listed edge is listed."""
    everyone = np.ones(len(listing.labels), dtype=bool)
    became = clean(listing.members, listing.sizes, everyone, request.directed)[-1]
    return np.append(summed(None, became), 0)[became]
