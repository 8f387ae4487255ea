"""The flags of every command that reads a table with times in it."""

import argparse

from ..text.cells import DATE_ORDERS


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sheet", metavar="NAME", help="of a workbook, where several could be meant")
    parser.add_argument(
        "--date-order", choices=DATE_ORDERS, help="whether 1/5/2027 in a file has the day or the month first"
    )
