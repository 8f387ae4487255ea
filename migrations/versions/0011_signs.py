"""What directions need of a map: road numbers, roundabouts and signposts."""

from prao_db._install import refuse_downgrade, run_revision

revision = "0011"
down_revision = "0010"
downgrade = refuse_downgrade


def upgrade() -> None:
    run_revision(__file__)
