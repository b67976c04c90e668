"""What the template ground_methods.html is filled with."""

from typing import Any

from fieldkit.analysis import ground_methods
from fieldkit.analysis.outcome import Outcome
from fieldkit.propagation import iso9613

CAUSES = {
    ground_methods.FADED: (
        "The ray reflected from the floor is much longer than the direct one, so it adds little. The "
        "alternative method lets DΩ fade for this, and the 2024 edition its ground term. The general method "
        "of 1996 adds up to 3 dB at any height, and so predicts too much here."
    ),
    ground_methods.POROUS: (
        "The alternative method adds up to 3 dB for the ground's reflection whatever the ground, and takes "
        "little or nothing off a ray this high. The general method lets porous ground absorb that reflection."
    ),
    ground_methods.LOW: (
        "The alternative method takes up to 4.8 dB off a ray that runs low, and off a very steep one. That "
        "is meant for porous ground: over a deck or hard ground, and on a steep ray, it predicts too little."
    ),
}


def ground_methods_section(outcome: Outcome) -> dict[str, Any] | None:
    """None unless the run has a variant of ISO 9613-2, and a path on which its ground methods part."""
    by_iso = next((one for one in outcome.methods if one.method in iso9613.METHODS), None)
    if by_iso is None:
        return None
    parting = ground_methods.ground_methods_parting(by_iso.design)
    if parting is None:
        return None
    table = parting.receivers
    in_doubt = (table["general"] > table["limit"]) != (table["alternative"] > table["limit"])
    return {
        "method": by_iso.method,
        "receivers": table,
        "paths": parting.paths,
        "causes": {name: words for name, words in CAUSES.items() if (parting.paths["cause"] == name).any()},
        "in_doubt": table["receiver"][in_doubt].tolist(),
        "rules": ground_methods,
    }
