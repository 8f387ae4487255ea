"""Contraction hierarchies, and what edits have gained on the bounds."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0003"
down_revision = "0002"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
