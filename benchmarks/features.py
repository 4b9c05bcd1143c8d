"""Feature recognition on published STEP models: python -m benchmarks.features FOLDER"""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from capp_core.cad.features.recognition import recognise
from capp_core.cad.opencascade import read_solid


def labelled(folder: Path) -> Iterator[str]:
    right, faces = Counter[str](), Counter[str]()
    for name, labels in json.loads((folder / "labels.json").read_text()).items():
        found = recognise(read_solid(str(folder / name), None))
        kinds = {face: feature.kind for feature in found.features for face in feature.faces}
        family = name.partition("_")[0]
        faces[family] += len(labels)
        right[family] += sum(kinds.get(face) == label for face, label in enumerate(labels))
    for family, count in faces.items():
        yield f"{family}: {right[family]:,} of {count:,} faces right, {right[family] / count:.2%}"


if __name__ == "__main__":
    print(*labelled(Path(sys.argv[1]) / "labelled"), sep="\n")
