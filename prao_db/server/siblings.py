"""More connections like a session's own: to its server, or to each of the others that its DSN names."""

import os
import re
from typing import Any

from psycopg.conninfo import make_conninfo

from .session import Session, dsn_settings

# psql may have an older libpq than psycopg's, which lists these two even at their defaults.
_LIBPQ_DEFAULTS = {("sslcertmode", "allow"), ("sslnegotiation", "postgres")}
_SETTINGS = ["role", "statement_timeout"]
_SETTINGS += [f"prao.{name}" for name in ("engine", "max_labels", "long_search", "max_age_h", "cache_mb")]
_READ_SETTINGS = "SELECT name, coalesce(pg_catalog.current_setting(name, true), '') FROM unnest(%s::text[]) name"


def own_dsn(session: Session) -> str:
    """That of the very server that it is connected to."""
    info = session.read(lambda connection: connection.info)
    settings = dict(info.get_parameters().items() - _LIBPQ_DEFAULTS)
    return make_conninfo(**settings, password=info.password or None)


def dsns_by_host(session: Session) -> dict[str, str]:
    """Where its DSN has several hosts: for each, one that names it alone."""
    if session.dsn is None:
        return {}
    settings: dict[str, Any] = dsn_settings(session.dsn)
    named = {key: settings.get(key) or os.environ.get(f"PG{key.upper()}") for key in ("host", "hostaddr", "port")}
    lists = {key: str(value).split(",") for key, value in named.items() if value}
    count = max(map(len, lists.values()), default=0)
    hosts = [{key: values[n % len(values)] for key, values in lists.items()} for n in range(count)]
    return {":".join(host.values()): make_conninfo(**settings | host) for host in hosts if count > 1}


def settings_of(session: Session) -> dict[str, str]:
    """Those that bear on an answer."""
    return dict(session.read(lambda connection: connection.execute(_READ_SETTINGS, [_SETTINGS]).fetchall()))


def session_with(dsn: str, settings: dict[str, str]) -> Session:
    """Only those that differ are given at its start, since a pooler may refuse any."""
    session = Session(dsn)
    if not (differing := settings.items() - settings_of(session).items()):
        return session
    session.close()
    flags = ["-c " + re.sub(r"[\s\\]", r"\\\g<0>", f"{name}={value}") for name, value in differing]
    return Session(make_conninfo(dsn, options=" ".join([dsn_settings(dsn).get("options", ""), *flags])))
