"""Stored plans, and where their vehicles are."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0012"
down_revision = "0011"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
