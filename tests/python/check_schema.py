"""Check the JSON Schema of manifests with an independent validator.

Usage: python tests/python/check_schema.py PATH_TO_BUSLANE
"""

import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import yaml  # type: ignore[import-untyped, unused-ignore]

ROOT = Path(__file__).resolve().parents[2]
GOOD = [
    "experiments/*.yaml",
    "data/*/*.yaml",
    "src/cli/*.yaml",
    "tests/fixtures/**/*.yaml",
]
BAD = [
    "sedes: [1]",
    "seeds: 3",
    "version: 4",
    "networks: {g: {grid: {size: 1}}}",
    "networks: {g: scenario}",
    "demands: {d: {matrix: {scale: 2}}}",
    "models: {m: {mode_choice: {bus_konstant: 1}}}",
    "algorithms: [ga3]",
    "algorithms: [{pbil: {learning_rate: 2}}]",
    "exclude: [{algoritm: ga1}]",
]


def main(buslane: str) -> None:
    """Fail unless it accepts the repository's manifests and refuses faulty ones."""
    schema = json.loads(subprocess.check_output([buslane, "schema"]))
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    manifests = [path for pattern in GOOD for path in ROOT.glob(pattern)]
    assert manifests
    for path in manifests:
        # Through JSON, so that a label made of digits is text, as it is in an editor.
        validator.validate(json.loads(json.dumps(yaml.safe_load(path.read_bytes()))))
    for text in BAD:
        assert not validator.is_valid(yaml.safe_load(text)), text
    print(f"the schema accepts {len(manifests)} manifests and refuses {len(BAD)} faults")


if __name__ == "__main__":
    main(sys.argv[1])
