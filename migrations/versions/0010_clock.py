"""Traffic, turn restrictions by the hour, and hierarchies for a top speed."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0010"
down_revision = "0009"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
