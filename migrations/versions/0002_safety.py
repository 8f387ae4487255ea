"""Separate locks for roads and weather, ceilings, and what an import must remember."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0002"
down_revision = "0001"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
