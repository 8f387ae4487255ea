"""What the index knows of islands, and of the edges that were edited since it was built."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0009"
down_revision = "0008"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
