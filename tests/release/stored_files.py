"""The runs whose files are kept from each release, and the answers that those files must keep giving."""

import tmpredict

# Each is run in the release's folder. Its checkpoint is NAME.checkpoint, and its result NAME.yaml.
TRAINING_RUNS = {
    "plain": "train plain.grammar.yaml proteins.3line --method three-step --free-borders 3 "
    "--skip-impossible --iterations 6 --tolerance 0 --epochs 12",
    "network": "train network.grammar.yaml proteins.3line --skip-impossible --epochs 4",
}
MODELS = ("plain.yaml", "network.yaml", "general.yaml")


def answers(model, data):
    return [
        {
            "topology": each.topology,
            "decoder": each.decoder,
            "confidence": each.confidence,
            "log_likelihood": each.log_likelihood,
        }
        for each in tmpredict.predict(data, model)
    ]
