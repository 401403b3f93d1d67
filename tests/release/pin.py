"""Pin a release. With that release installed, and from the folder tests/: python -m release.pin

The new folder is never edited afterwards. Its proteins are made up: they are sampled from the model helical.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import yaml
from release.interface import interface, printed
from release.stored_files import MODELS, TRAINING_RUNS, answers

import tmpredict

PROGRAM = [sys.executable, "-m", "tmpredict"]
SMALL_NETWORK = {"channels": 16, "dilations": [1, 2], "epoch_steps": 4, "optimiser": "muon"}
INTERRUPT_AFTER = {"plain": "cml 2/", "network": "cml 2/"}


def made_up_proteins():
    entries = [
        f">{entry}" for entry in printed("sample -m helical -n 100 --length 150 --seed 1").split(">")[1:]
    ]
    membrane = [entry for entry in entries if "| TM" in entry]
    soluble = [entry for entry in entries if "| GLOB" in entry]
    return "".join(membrane[:9] + soluble[:3])


def write_grammars(checkout):
    shutil.copy(checkout / "scripts/recipes/helical.grammar.yaml", "plain.grammar.yaml")
    grammar = yaml.safe_load((checkout / "scripts/recipes/general.grammar.yaml").read_text())
    grammar["emission"]["settings"] = SMALL_NETWORK
    Path("network.grammar.yaml").write_text(yaml.safe_dump(grammar, sort_keys=False, default_flow_style=None))


def train_and_interrupt(name, line):
    command = [*PROGRAM, *line.split(), "-o", f"{name}.yaml", "--checkpoint", f"{name}.checkpoint"]
    subprocess.run(command, check=True)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(progress for progress in process.stderr if progress.startswith(INTERRUPT_AFTER[name]))
        process.terminate()
    assert Path(f"{name}.checkpoint").exists()


def copy_default_model(checkout, data):
    """With a small library of its own, since the shipped one is large and may change."""
    subprocess.run([*PROGRAM, "families", "build", data, "-o", "made-up.families"], check=True)
    model = (checkout / "models/general.yaml").read_text()
    Path("general.yaml").write_text(model.replace("families: general\n", "families: made-up.families\n"))
    shutil.copy(checkout / "models/general.safetensors", "general.safetensors")


def main():
    checkout = Path(tmpredict.__file__).parents[1]
    folder = Path(__file__).with_name(tmpredict.__version__)
    folder.mkdir()
    os.chdir(folder)
    data = Path("proteins.3line")
    data.write_text(made_up_proteins())
    write_grammars(checkout)
    for name, line in TRAINING_RUNS.items():
        train_and_interrupt(name, line)
    copy_default_model(checkout, data)
    Path("answers.json").write_text(json.dumps({model: answers(model, data) for model in MODELS}, indent=1))
    Path("interface.json").write_text(json.dumps(interface(data), separators=(",", ":")))


if __name__ == "__main__":
    main()
