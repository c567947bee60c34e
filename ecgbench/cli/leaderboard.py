"""`ecgbench leaderboard`: build the site, and check or verify result files."""

import argparse
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    build = actions.add_parser("build", help="turn a folder of results into static pages")
    build.add_argument("results_dir", type=Path, metavar="RESULTS_DIR", help="a folder of result files")
    build.add_argument("--out", type=Path, required=True, metavar="DIR", help="where the pages go")
    build.add_argument(
        "--plot-errors", action="store_true", help="plot misclassified beats; needs the data and predictions"
    )
    build.set_defaults(act=_build)


def run(args: argparse.Namespace) -> int:
    return args.act(args)


def _build(args: argparse.Namespace) -> int:
    from ecgbench.report.site import build_site

    print(build_site(args.results_dir.expanduser(), args.out.expanduser(), plot_errors=args.plot_errors))
    return 0
