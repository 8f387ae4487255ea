import os
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

import prao_db
from prao_db.server.cluster import Cluster
from tests.support.servers import PRAO, execute


def prao(*arguments):
    return subprocess.run([*PRAO, *arguments], capture_output=True, text=True)


@pytest.fixture
def private(data_folder, monkeypatch):
    """Points PRAO_DATA_DIR at a folder of the given name, and stops its server afterwards."""
    clusters = []

    def place(name):
        monkeypatch.setenv("PRAO_DATA_DIR", str(data_folder / name))
        clusters.append(Cluster())
        return clusters[-1]

    yield place
    for cluster in clusters:
        cluster.stop()


def test_prao_db_starts_reports_and_stops_a_cluster_only_its_owner_can_reach(private):
    cluster = private("plain")
    assert prao("db", "status").returncode == 1
    assert not cluster.folder.exists()
    with ThreadPoolExecutor() as pool:
        started, url = pool.map(prao, ["db", "db"], ["start", "url"])
    assert started.stdout == f"running: {cluster.data}\n"
    assert prao("db", "status").returncode == 0
    execute(url.stdout.strip(), "CREATE SCHEMA prao", "CREATE TABLE kept AS SELECT 7")

    pid, _, _, _, _, tcp_address, *_ = (cluster.data / "postmaster.pid").read_text().splitlines()
    assert tcp_address == ""
    socket = (cluster.socket_folder / ".s.PGSQL.5432").stat()
    assert stat.S_IMODE(socket.st_mode) == stat.S_IMODE(cluster.socket_folder.stat().st_mode) == 0o700
    assert os.stat(f"/proc/{pid}").st_uid == socket.st_uid != 0

    assert prao("db", "stop").stdout == f"stopped: {cluster.data}\n"
    assert not (cluster.data / "postmaster.pid").exists()
    assert prao("psql", "-XAtc", "TABLE public.kept").stdout == "7\n"


def test_the_data_folder_may_have_any_name(private):
    cluster = private('it\'s "my" $HOME `x` 100% a,b:c \\ données \udcff ' + "long" * 20)
    with prao_db.connect() as db:
        db.init()
        assert db.doctor()[1].detail.startswith("python")
    assert (cluster.home / "server.log").exists()
    assert prao("db", "stop").returncode == 0
    assert not cluster.socket_folder.exists()


def test_an_unusable_data_folder_is_a_clear_error(data_folder, private):
    data_folder.mkdir()
    (data_folder / "file").write_text("mine")
    private("file")
    with pytest.raises(prao_db.ConnectionFailed, match="Set PRAO_DATA_DIR"):
        prao_db.connect()
    assert (data_folder / "file").read_text() == "mine"

    private("open").home.mkdir(mode=0o755, parents=True)
    with pytest.raises(prao_db.ConnectionFailed, match="open to others"):
        prao_db.connect()
    with pytest.raises(prao_db.ConnectionFailed, match="line break"):
        private("two\nlines")


def test_a_named_database_keeps_the_private_cluster_from_being_made(data_folder, monkeypatch, tmp_path):
    monkeypatch.setenv("PGHOST", str(tmp_path))
    with pytest.raises(prao_db.ConnectionFailed, match=tmp_path.name):
        prao_db.connect()
    assert not data_folder.exists()
