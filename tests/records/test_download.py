"""The downloader, against a server that each test starts on the loopback interface."""

import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from records.layouts import SAMPLE, bpa_table, page_text, write_stacked_workbook

from outage_rates.errors import InputError
from outage_rates.records import download, read


def table(year):
    return bpa_table([[cell.replace("1999", str(year)) for cell in row] for row in SAMPLE[2:]])


def page(year):
    return page_text(table(year)).encode()


@pytest.fixture
def site(monkeypatch, command, tmp_path):
    """Each path has a list of replies, given in turn; the last one is repeated."""
    monkeypatch.setattr(download, "_RETRY", download._RETRY.new(backoff_factor=0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    replies, asked, over = {}, [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path[1:])
            queue = replies.get(self.path[1:], [404])
            reply = queue.pop(0) if len(queue) > 1 else queue[0]
            if reply == "silence":
                over.wait()
            elif isinstance(reply, int):
                self.send_error(reply)
            else:
                body, length = reply if isinstance(reply, tuple) else (reply, len(reply))
                self.send_response(200)
                if length:
                    self.send_header("Content-Length", str(length))
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    out, url = tmp_path / "bpa files", f"http://127.0.0.1:{server.server_port}"

    def get(*words):
        command("download", "--out", out, "--base-url", url, *words)

    yield SimpleNamespace(replies=replies, asked=asked, out=out, get=get)
    over.set()
    server.shutdown()
    server.server_close()


def test_pages_and_workbooks_are_saved_and_then_skipped(site, tmp_path, capsys):
    site.replies["OutagesCY2015.htm"] = [page(2015)]
    workbook = write_stacked_workbook(tmp_path / "w.xlsx", table(2016))
    site.replies["OutagesCY2016.xlsx"] = [workbook.read_bytes()]
    site.get("2015-2016")
    assert read([site.out]).yearly.sum().to_dict() == {2015: 3, 2016: 3}
    site.asked.clear()
    site.get("2015-2016")
    assert site.asked == []
    assert "2016: already have OutagesCY2016.xlsx" in capsys.readouterr().err


def test_a_file_saved_before_its_year_ended_is_fetched_again(site):
    site.replies["OutagesCY2001.htm"] = [page(2001)]
    site.get("2001")
    os.utime(site.out / "OutagesCY2001.htm", (1e9, 1e9))  # September 2001
    site.get("2001")
    assert len(site.asked) == 2


@pytest.mark.parametrize(
    ("trouble", "attempts"),
    [
        (503, 3),
        ("silence", 3),
        ((page(1999)[:1500], len(page(1999))), 1),
        ((page(1999)[:1500], None), 1),
    ],
    ids=["busy", "silent", "short of its length", "short with no length"],
)
def test_trouble_leaves_nothing_half_written(trouble, attempts, site):
    site.replies["OutagesCY1999.htm"] = [trouble] * (2 * attempts - 1) + [page(1999)]
    with pytest.raises(InputError, match=r"Could not get 1999-2000.*Run the same command"):
        site.get("1999-2000", "--timeout", "0.5")
    assert list(site.out.glob("*")) == [] and len(site.asked) == attempts
    site.get("1999", "--timeout", "0.5")
    assert (site.out / "OutagesCY1999.htm").read_bytes() == page(1999)


@pytest.mark.parametrize(
    "reply",
    [404, b"<html><table><tr><td>Sorry</td></tr></table></html>", page(2005)],
    ids=["missing", "error page", "another year"],
)
def test_what_is_not_the_data_is_not_saved_and_later_years_go_on(reply, site):
    site.replies.update({"OutagesCY1999.htm": [reply], "OutagesCY2000.htm": [page(2000)]})
    with pytest.raises(InputError, match=r"Could not get 1999\."):
        site.get("1999-2000")
    assert [path.name for path in site.out.glob("[!.]*")] == ["OutagesCY2000.htm"]


def test_a_file_that_is_not_ours_is_left_alone(site):
    site.out.mkdir()
    (site.out / "OutagesCY1999.htm").write_text("my notes")
    with pytest.raises(InputError, match="Move or delete it"):
        site.get("1999")
    assert (site.out / "OutagesCY1999.htm").read_text() == "my notes"


@pytest.mark.parametrize("words", [["1990"], ["soon"], ["1999", "--timeout", "0"]])
def test_bad_arguments_ask_for_nothing(words, site):
    with pytest.raises(InputError):
        site.get(*words)
    assert site.asked == []
