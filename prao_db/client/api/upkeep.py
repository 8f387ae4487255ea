"""Installing, indexing and inspecting."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ... import __version__
from ...base.errors import InputError
from ...engine import BUILD, COMPILED
from ...output.results import Difference, Finding
from ...server.install import install, install_script, uninstall
from .connected import Connected

if TYPE_CHECKING:
    from ...index import IndexSummary


class Upkeep(Connected):
    def init(self) -> None:
        """Install the schema and functions, or upgrade them. Data is kept."""
        with self._session.transaction() as connection:
            install(connection)

    @staticmethod
    def init_sql() -> str:
        """The same as one script, for psql or a migration tool."""
        return f"BEGIN;\nSET LOCAL client_encoding = 'UTF8';\n\n{install_script()}\nCOMMIT;\n"

    def uninstall(self) -> None:
        """Remove the network, the forecasts and every other object of this project, and nothing else."""
        with self._session.transaction() as connection:
            uninstall(connection)

    def index(
        self,
        *,
        pivots: int | None = None,
        leaf_size: int = 64,
        fanout: int = 16,
        seed: int = 0,
        progress: bool = False,
        for_keywords: Iterable[str | Iterable[str]] | str = (),
        forget: Iterable[str | Iterable[str]] | str = (),
        top_speeds: Iterable[str | float] | str | float = (),
        forget_top_speeds: Iterable[str | float] | str | float = (),
    ) -> "IndexSummary":
        """Build or rebuild the index. Forecasts are kept, and queries are answered meanwhile.

        `for_keywords` lists sets of keywords, such as ["toll,tunnel"], whose far trips are to be as fast as those
        that avoid nothing. Later rebuilds remember a set until it is given as `forget`. `top_speeds`, such as
        ["80 km/h"], do the same for vehicles that are no faster.
        """
        from ...index import build_index

        with self._session.transaction() as connection:
            return build_index(
                connection,
                pivots=pivots,
                leaf_size=leaf_size,
                fanout=fanout,
                seed=seed,
                progress=progress,
                for_keywords=for_keywords,
                forget=forget,
                top_speeds=top_speeds,
                forget_top_speeds=forget_top_speeds,
            )

    def doctor(self, *, max_age_h: float | None = None) -> list[Finding]:
        """Which engine is in use and why, and how fresh the index, each forecast and each feed are."""
        if max_age_h is not None and not 0 <= max_age_h <= 1_000_000:
            raise InputError(f"max_age_h is {max_age_h}", "Give a number from 0 to 1000000.")
        found = "public.prao_doctor()" if max_age_h is None else f"prao_internal.findings({float(max_age_h)})"
        statement = f"SELECT *, prao_internal.release() FROM {found}"
        rows = self._session.read(lambda connection: connection.execute(statement).fetchall())
        findings = [Finding(*row[:3]) for row in rows]
        if rows[0][3] != __version__:
            remedy = "upgrade the package if it is the older, then run `prao init`"
            findings.append(Finding("client version", False, f"{__version__}, unlike the database's: {remedy}"))
        return [*findings, Finding("client engine", COMPILED, BUILD)]

    def verify_index(self) -> list[Difference]:
        """Recompute the whole index, and list what differs."""
        statement = "SELECT * FROM public.prao_verify_index()"
        return [Difference(*row) for row in self._session.read(lambda c: c.execute(statement).fetchall())]
