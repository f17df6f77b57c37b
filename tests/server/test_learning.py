import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import fastsmt
from document_helpers import SAMPLES
from server_helpers import serving

SOURCE, TARGET = "Mon blorp est cassé.", "My gadget is broken."


def corrections(folder):
    return set(map(tuple, fastsmt.load(folder).corrections))


def test_a_suggestion_is_used_at_once_and_survives_a_kill(folder):
    with serving(folder, "--learn") as server:
        assert server.post("/suggest", q=SOURCE, s=TARGET).body == {"success": True}
        assert server.translate(SOURCE) == TARGET
        assert "gadget" in server.translate("Où est mon blorp ?")
        assert (
            server.post_form("/suggest", q="Oui", s="Aye", source="fr", target="en").status == 200
        )
        server.process.kill()
    assert corrections(folder) == {(SOURCE, TARGET), ("Oui", "Aye")}


def test_suggestions_and_the_command_lose_nothing_of_each_other(cli, folder, tmp_path):
    pairs = [(f"Le mot {letter}{letter}z.", f"The word {letter}.") for letter in "abcdefghijkl"]
    (file := tmp_path / "new.tsv").write_text(f"{SOURCE}\t{TARGET}\n", "utf-8")
    with serving(folder, "--learn") as server, ThreadPoolExecutor(6) as clients:
        sent = clients.map(lambda pair: server.post("/suggest", q=pair[0], s=pair[1]).status, pairs)
        assert cli("learn", folder, file).status == 0
        assert set(sent) == {200}
        pairs.append((SOURCE, TARGET))
        assert server.translate([source for source, _ in pairs]) == [target for _, target in pairs]
        assert cli("corrections", folder, "--forget", SOURCE).status == 0
        assert server.translate(SOURCE) != TARGET
        server.post("/suggest", q="Oui", s="Aye")
    assert corrections(folder) == {*pairs[:-1], ("Oui", "Aye")}


def test_a_model_that_is_trained_again_is_picked_up(folder):
    with serving(folder) as server:
        assert server.translate(SOURCE) != TARGET
        fastsmt.train([(SOURCE, TARGET), ("Oui.", "Yes.")], tune=False).save(folder)
        assert server.translate(SOURCE) == TARGET


def test_without_learn_nothing_is_written(folder, tmp_path):
    def files():
        return {
            path: (path.stat().st_mtime_ns, path.stat().st_size) for path in tmp_path.rglob("*")
        }

    (scratch := tmp_path / "scratch").mkdir()
    places = dict.fromkeys(["TMPDIR", "TEMP", "HOME"], str(scratch))
    before = files()
    with serving(folder, cwd=scratch, env=os.environ | places) as server:
        refusal = 403, {"error": "Suggestions are disabled on this server."}
        assert server.post("/suggest", q=SOURCE, s=TARGET)[:2] == refusal
        assert server.upload("a.html", SAMPLES["sample.html"] + b" " * (3 << 20)).status == 200
        assert server.translate(SOURCE) != TARGET
    assert files() == before


def test_an_empty_suggestion_is_refused(folder):
    with serving(folder, "--learn") as server:
        assert [server.post("/suggest", q=SOURCE, s=s).status for s in ("", " \n")] == [400, 400]
    assert corrections(folder) == set()


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C would reach the tests too")
def test_ctrl_c_stops_it_quietly(demo_model):
    def as_at_a_terminal():  # a job in the background inherits "ignore"
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with serving(demo_model, preexec_fn=as_at_a_terminal) as server:
        assert server.get("/health").status == 200
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 130
        assert "Traceback" not in server.process.stderr.read()
