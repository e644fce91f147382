import http.client

import pytest

from rotasquare.reading.files.limits import MAX_FILE_BYTES
from rotasquare.web.guard import MAX_BODY_BYTES
from tests.web.answers import CLUB, eventually


@pytest.mark.parametrize(
    "host", ["other.test", "localhost.other.test", "127.0.0.1.other.test:80", "a@localhost"]
)
@pytest.mark.parametrize("path", ["/", "/static/main.js", "/template.xlsx"])
def test_a_foreign_host_is_refused(client, host, path):
    assert client.get(path, headers={"Host": host}).status_code == 403


@pytest.mark.parametrize("host", ["localhost", "localhost:9000", "127.0.0.1:1", "[::1]:8765"])
def test_local_names_are_served(client, host):
    assert client.get("/", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.test"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
@pytest.mark.parametrize("path", ["/api/files?name=a", "/api/preview", "/api/jobs", "/api/jobs/1/stop"])
def test_another_origin_changes_nothing(client, headers, path):
    assert client.post(path, json={}, headers=headers).status_code == 403


def test_the_page_allows_only_its_own_resources(client):
    headers = client.get("/").headers
    assert "default-src 'self'" in headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in headers["Content-Security-Policy"]
    assert headers["Cache-Control"] == "no-store"
    assert [client.get(path).status_code for path in ("/docs", "/redoc", "/openapi.json")] == [404] * 3


def test_a_declared_size_is_refused_before_any_of_it_is_sent(client):
    connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port, timeout=30)
    connection.request("POST", "/api/files?name=a.csv", headers={"Content-Length": str(MAX_FILE_BYTES + 1)})
    response = connection.getresponse()
    assert response.status == 413
    assert b"100 MB" in response.read()
    connection.close()


@pytest.mark.parametrize(
    ("path", "limit"), [("/api/files?name=a.csv", MAX_FILE_BYTES), ("/api/preview", MAX_BODY_BYTES)]
)
def test_an_undeclared_size_is_refused_before_it_ends(client, server_folder, path, limit):
    before = set(server_folder.rglob("*"))
    connection = http.client.HTTPConnection(client.base_url.host, client.base_url.port, timeout=30)
    connection.putrequest("POST", path)
    connection.putheader("Transfer-Encoding", "chunked")
    connection.endheaders()
    for size in [2**20] * (limit // 2**20) + [1]:
        connection.send(b"%x\r\n%s\r\n" % (size, b" " * size))
    assert connection.getresponse().status == 413
    connection.close()
    eventually(lambda: set(server_folder.rglob("*")) <= before, seconds=10)


@pytest.mark.parametrize("name", ["../../outside.csv", "..", "", "a\x00b.csv", "é" * 400 + ".csv"])
def test_a_file_name_is_only_a_label(client, server_folder, name):
    draft = {"files": {"answers": client.upload(CLUB, name)}}
    assert client.post("/api/preview", json=draft).json()["problem"]["size"][0] == "6 people"
    assert len(list(server_folder.iterdir())) == 1
    assert not list(server_folder.parent.rglob("outside.csv"))


def test_ids_are_long_and_unknown_ones_get_a_message(client):
    assert len({client.upload(CLUB) for _ in range(3)}) == 3
    assert len(client.upload(CLUB)) >= 32
    for response in (client.get("/api/jobs/1"), client.post("/api/jobs", json={"files": {"answers": "1"}})):
        assert response.status_code == 404
        assert "no longer here" in response.json()["detail"]


@pytest.mark.parametrize("body", [b"{", b"[]", b'{"rounds": [1]}', b'{"files": {"other": "x"}}', b"\xff"])
def test_a_malformed_request_gets_a_message(client, body):
    response = client.post("/api/preview", content=body, headers={"Content-Type": "application/json"})
    assert response.status_code == 400
    assert response.json()["detail"]
