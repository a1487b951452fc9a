"""Who is let in. Every server here listens on loopback, and other hosts are only words in a header."""

import pytest

from assess.web import server
from assess.web.access import Access

TOKEN = "a-token-for-these-tests"


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:1", 200), ("[::1]:1", 200), ("lab.example", 400), ("127.0.0.1.example", 400), ("192.0.2.1", 400)],
)
def test_the_host_header(site, host, status):
    assert site.get("/api/loads", headers={"Host": host}).status_code == status


def test_a_shared_site_answers_to_addresses_and_to_the_names_it_was_given():
    access = Access("0.0.0.0", ["Lab.example"], TOKEN)
    hosts = ("192.0.2.1:8000", "lab.example", "other.example", "")
    assert [access.knows_host(host) for host in hosts] == [True, True, False, False]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--host 0.0.0.0", "ASSESS_TOKEN"),
        ("--host ::", "ASSESS_TOKEN"),
        ("--host ''", "ASSESS_TOKEN"),
        ("--allow-host lab.example", "ASSESS_TOKEN"),
        ("--host 0.0.0.0 --token short", "16 or more"),
        (f"--allow-host * --token {TOKEN}", "wildcard"),
    ],
)
def test_it_will_not_be_shared_without_a_token(cli, monkeypatch, options, words):
    monkeypatch.delenv("ASSESS_TOKEN", raising=False)
    monkeypatch.setattr(server, "listen", lambda *_: pytest.fail("It began to listen."))
    assert words in cli.refused(f"serve {options}")


def test_the_command_says_where_it_listens_or_why_it_cannot(cli, monkeypatch):
    bound = []
    monkeypatch.setattr(server.uvicorn.Server, "run", lambda _, sockets: bound.append(sockets[0].getsockname()))
    said = cli("serve --port 0").stderr
    assert bound[0][0] == "127.0.0.1"
    assert f"http://127.0.0.1:{bound[0][1]}/" in said
    with server.listen("127.0.0.1", 0) as taken:
        assert "another --port" in cli.refused("serve --port", taken.getsockname()[1])


def test_the_token_guards_everything(filled, serve):
    client = serve(filled, token=TOKEN)
    for path in ("/", "/api/stocks", "/api/openapi.json", "/history.csv?stock=cod", "/runs/1/figure.svg", "/nowhere"):
        refused = client.get(path, headers={"Authorization": f"Bearer {TOKEN}x"})
        assert refused.status_code == 401
        assert "plaice" not in refused.text
    assert client.get("/api/stocks", headers={"Authorization": f"Bearer {TOKEN}"}).status_code == 200

    assert client.post("/runs", data={"token": "é"}).status_code == 401
    signed_in = client.post("/runs?stock=cod", data={"token": TOKEN})
    assert signed_in.headers["location"] == "/runs?stock=cod"
    assert "HttpOnly" in signed_in.headers["set-cookie"]
    assert TOKEN not in signed_in.headers["set-cookie"]
    assert client.get("/api/stocks").status_code == 200


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
def test_it_only_reads(site, method):
    assert site.request(method, "/api/runs/1").status_code == 405
