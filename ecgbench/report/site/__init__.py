"""The leaderboard: a folder of results as static pages."""

from pathlib import Path

from ecgbench.errors import UserError
from ecgbench.report.site.boards import make_boards
from ecgbench.report.site.pages import render_site
from ecgbench.report.site.publish import publish
from ecgbench.results.store import load_result, result_files


def build_site(results_dir: Path, out: Path, *, plot_errors: bool = False) -> Path:
    """Writes the site into `out` and returns its front page. Nothing is written unless every result is sound.

    `plot_errors` adds strips of misclassified beats, for runs whose predictions and data are on this machine.
    """
    results = [load_result(path) for path in result_files(results_dir)]
    if not results:
        raise UserError(
            f"{results_dir} has no result files. Make some with: ecgbench run results_dir={results_dir}"
        )
    boards = make_boards(results)
    mistakes = {}
    if plot_errors:
        from ecgbench.report.site.misclassified import plot_mistakes

        mistakes = plot_mistakes([entry for board in boards for entry in board.entries], results_dir)
    publish(render_site(boards, mistakes), out)
    return out / "index.html"
