"""Deciding how to compile: the options that are offered, the trade-offs, and mixtures."""

import ast
import re
import zipfile
from pathlib import Path

import pytest
from manual import ROOT
from playwright.sync_api import expect

import tcount

EPSILON, SPARE, SECONDS = "Allowed error ε", "Spare qubits (ancillas)", "Time limit, seconds"
ROUTED, PAULI = "CX only between qubits that have one", "Also as Pauli rotations"
LAYER = "qreg q[5]; rz(0.1) q; ccx q[0],q[1],q[2];"


def test_only_options_that_apply_are_offered_or_sent(user):
    user.paste("diag(1, 1, 1, i)", "A matrix")
    assert user.labels() == [EPSILON, SPARE, "Qubit 0 is", "Make least", "Input tolerance", SECONDS, PAULI]
    user.fill("Input tolerance", "nonsense")
    user.choose("Make least", "CS gates, with no T")
    user.paste("cs", "A gate")
    assert user.labels() == [SPARE, "Make least", SECONDS]
    user.paste("qreg q[3]; ccx q[0],q[1],q[2];", "3 qubits")
    assert user.labels() == [SPARE, "Effort", SECONDS, ROUTED, PAULI]
    expect(user.control("A mixture")).to_have_count(0)
    user.tick("Also as Pauli")
    user.paste(LAYER, "5 qubits")
    user.fill("Spare qubits", "1")
    assert user.labels() == [EPSILON, SPARE, "Count T gates", "Effort", SECONDS]
    user.run()
    user.press("curl")
    expect(user["#code"]).to_contain_text('ccx q[0],q[1],q[2];","ancillas":1}')


def test_messages_name_the_controls(user):
    cases = [
        ("Allowed error", "tiny", "“Allowed error ε” must be a positive number"),
        ("Allowed error", "0", "“Allowed error ε” must be a positive number"),
        ("Allowed error", "7", "“Allowed error ε” must be a number from"),
        ("Spare qubits", "1.5", "“Spare qubits (ancillas)” must be a whole number"),
        ("Time limit", "1000", "“Time limit, seconds” must be at most 60"),
    ]
    user.paste(LAYER, "5 qubits")
    for label, text, words in cases:
        user.fill(label, text)
        user.run()
        expect(user["#error-detail"]).to_contain_text(words)
        user.fill(label, "")
    user.run("ct")
    expect(user["#error-detail"]).to_contain_text("Set “Allowed error ε” for")


def test_every_field_that_a_message_can_name_has_a_control(server):
    """The page makes these requests itself, and never gets the messages that name them."""
    never_met = {"qasm", "unitary", "optimize", "distance", "parquet"}
    no_fields = {"error", "tof"}
    named = set()
    for folder in ("jobs", "matrices", "passes", "qasm", "reversible", "lowering", "rotations", "ancillas"):
        for path in (ROOT / "tcount" / folder).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
            named.update(name for text in texts if isinstance(text, str) for name in re.findall(r"`(\w+)`", text))
    known = set(re.findall(r'^  (\w+): "\w+",$', server.http.get("/page/answers/wording.js").text, re.MULTILINE))
    assert "epsilon" in named
    assert named - never_met - no_fields <= known


def test_trade_offs_are_plotted_and_a_point_is_compiled(user):
    user.paste(LAYER, "5 qubits")
    user.choose_task("Trade-offs")
    user.run()
    expect(user["#by-epsilon .point"]).to_have_count(6)
    expect(user["#by-ancillas .point"]).to_have_count(9)
    for curve, epsilon, ancillas in (("epsilon", 1e-6, 0), ("ancillas", 0.001, 4)):
        estimate = tcount.estimate(LAYER, epsilon=epsilon, ancillas=ancillas).resources
        terms = f"at ε = {str(epsilon).replace('-0', '-')}, with {ancillas} spare qubits"
        point = user[f"#by-{curve}"].get_by_role("button", name=f"About {estimate.t_count} T gates {terms}.")
        user.activate(point)
        expect(point).to_have_attribute("aria-pressed", "true")
        assert user.download().read_text() == tcount.optimize(LAYER, epsilon=epsilon, ancillas=ancillas).qasm
    expect(user.control("Spare qubits")).to_have_value("4")


def test_points_that_are_refused_for_one_reason_share_a_notice(user):
    user.paste("qreg q[1]; rz(0.1) q[0];", "1 qubit")
    user.choose_task("Trade-offs")
    user.fill("Allowed error", "5")
    user.run()
    expect(user["#by-epsilon .point"]).to_have_count(6)
    expect(user["#tradeoffs .notice"]).to_have_text([re.compile("nor for 9 other points. “Allowed error ε” must be")])


def test_a_loop_too_long_to_write_is_estimated(user):
    user.run("OPENQASM 3; qubit[3] q; for int i in [1:1000000] { ccx q[0], q[1], q[2]; h q; }")
    user.press("Estimate its cost instead")
    expect(user["#by-ancillas .point"].first).to_have_attribute("aria-label", re.compile(r"About \d,\d{3},\d{3} T"))
    expect(user["#by-epsilon"]).to_have_count(0)
    user.page.keyboard.press("Escape")
    user.wait()


def test_of_copies_in_a_row_one_is_compiled_with_its_share_of_the_error(user):
    user.paste("qreg q[1]; rz(0.1) q[0]; h q[0];", "1 qubit")
    user.choose_task("Trade-offs")
    user.fill("Copies in a row", "4")
    user.run()
    user.activate(user["#by-epsilon .point"].first)
    expect(user["#guarantee"]).to_have_text("Approximate.")
    expect(user["#epsilon"]).to_have_value("0.0025")


@pytest.mark.parametrize("text", ["crz(0.7)", "qreg q[3]; rz(0.3) q; cx q[0],q[1]; h q; rzz(0.2) q[1],q[2];"])
def test_a_mixture_has_its_circuits_and_samples(user, text):
    mixture = tcount.mix(text, epsilon=1e-6, samples=3, seed=5)
    user.paste(text, "qubits")
    user.choose_task("A mixture")
    for label, value in (("Allowed error", "1e-6"), ("Samples", "3"), ("Random seed", "5")):
        user.fill(label, value)
    user.run()
    assert float(user["#counts dd"].first.inner_text()) == pytest.approx(mixture.expected_t_count, abs=0.051)
    with zipfile.ZipFile(user.download("Download 3 samples")) as archive:
        assert tuple(archive.read(name).decode() for name in archive.namelist()) == mixture.samples

    def mean_of_table():
        rows = [row.split("\t")[-2:] for row in user["#parts tbody tr"].all_inner_texts()]
        assert sum(float(share[:-1]) for share, _ in rows) == pytest.approx(100, abs=0.3)
        return sum(float(share[:-1]) * int(t_count) for share, t_count in rows) / 100

    if mixture.circuits:
        mean = mean_of_table()
        user.press("Circuit 2")
        assert Path(user.download("Download circuit 2")).read_text() in [part.qasm for part in mixture.circuits]
    else:
        mean = 0
        blocks = user.page.get_by_label("Block")
        for name in blocks.locator("option").all_inner_texts():
            user.select(blocks, name)
            mean += int(name.split()[3]) * mean_of_table()
    assert mean == pytest.approx(mixture.expected_t_count, rel=0.01)
