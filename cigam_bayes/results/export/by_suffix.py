"""Choosing the format of an export from the file's name."""

from collections.abc import Callable
from pathlib import Path

from cigam_bayes.display import Rows
from cigam_bayes.errors import InputError
from cigam_bayes.io.replacing import replacing
from cigam_bayes.io.writing import write_table
from cigam_bayes.network.arguments import PathLike
from cigam_bayes.results.export.annotated import node_results
from cigam_bayes.results.export.spreadsheet import write_workbook
from cigam_bayes.results.export.xml_networks import write_gexf, write_graphml
from cigam_bayes.results.partition.core_split import core_split
from cigam_bayes.results.posterior import Posterior


def export(fit: Posterior, path: PathLike, overview: Callable[[], dict[str, str]]) -> None:
    """See `Fit.export`. The `overview` is asked for only by a format that can hold it."""

    def about() -> Rows:
        return [*overview().items(), *core_split(fit)._rows().items()]

    writers: dict[str, Callable[[Path], None]] = {
        ".gexf": lambda target: write_gexf(fit, target),
        ".graphml": lambda target: write_graphml(fit, target),
        ".xlsx": lambda target: write_workbook(fit, about(), target),
        ".csv": lambda target: write_table(node_results(fit, ["node"]), target),
    }
    if (suffix := Path(path).suffix.lower()) not in writers:
        raise InputError(
            f"Cannot tell a format from the name {path}. End it in .gexf (Gephi), .graphml "
            "(Cytoscape), .xlsx (Excel) or .csv. To keep the fit itself, use save()."
        )
    with replacing(path) as temporary:
        writers[suffix](temporary)
