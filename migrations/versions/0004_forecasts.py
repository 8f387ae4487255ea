"""Packed weather with its ranges, and the runs that it came from."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0004"
down_revision = "0003"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
