"""What saves a query work: islands, the edges that were edited since the build, and closed areas in pieces."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0009"
down_revision = "0008"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
