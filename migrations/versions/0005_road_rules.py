"""Turn restrictions, and limits on size and weight."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0005"
down_revision = "0004"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
