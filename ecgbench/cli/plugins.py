"""`ecgbench plugins`: list, start and check plugins."""

import argparse
import json
import sys
from itertools import groupby

from ecgbench.component import Component
from ecgbench.errors import PluginError
from ecgbench.registry import HOOKS, registry


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    listing = actions.add_parser("list", help="show the installed components")
    listing.add_argument("--json", action="store_true", help="print JSON, with citations and versions")
    listing.set_defaults(act=_list)


def run(args: argparse.Namespace) -> int:
    return args.act(args)


def _list(args: argparse.Namespace) -> int:
    rows = [_row(component) for kind in HOOKS for component in registry().components(kind).values()]
    failures = [{"plugin": plugin, "error": why} for plugin, why in registry().failures.items()]
    if args.json:
        print(json.dumps({"components": rows, "failures": failures}, indent=2))
    else:
        _print_rows(rows)
    for failure in failures:
        print("ecgbench: warning: Plugin {plugin} failed to load: {error}".format(**failure), file=sys.stderr)
    return 0


def _row(component: Component) -> dict[str, str]:
    row = {key: getattr(component, key) for key in ("kind", "name", "distribution", "version")}
    try:
        return row | {"summary": component.summary, "citation": component.citation}
    except PluginError as error:
        return row | {"summary": "", "citation": "", "error": str(error)}


def _print_rows(rows: list[dict[str, str]]) -> None:
    from ecgbench.folders import DISTRIBUTION

    width = max((len(row["name"]) for row in rows), default=0)
    for kind, members in groupby(rows, lambda row: row["kind"]):
        print(kind)
        for row in members:
            origin = (
                "" if row["distribution"] == DISTRIBUTION else " [{distribution} {version}]".format(**row)
            )
            print(f"  {row['name']:{width}}  {row.get('error') or row['summary'] + origin}")
