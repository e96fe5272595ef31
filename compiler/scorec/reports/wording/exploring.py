"""The sentences that explore.json stores."""

from scorec.spec.spec import Spec

NO_CROSS = "its parts are binned by their bad rates, and development lacks goods or bads"


def binning_note(spec: Spec) -> str:
    """Which bins are shown, and what a build of this spec may yet do to them."""
    model = spec.model
    if not model.description.fitted:
        return "The card is fixed, so its bins are those of the spec."
    texts = ["Bins that the spec sets are shown as set. The others are found for each candidate alone, with no model."]
    if model.description.cuts_curves:
        texts.append(f"The {model.type} model cuts those again as it fits, so the card’s bins will often differ.")
    if model.description.chooses_a_type:
        texts.append("If the build chooses the additive model, it cuts those again, and the card’s bins may differ.")
    if spec.rejects:
        texts.append("They rest on known outcomes. A build finds them again with the rejects, so its bins may differ.")
    if model.merge_p_value:
        texts.append("A build also merges bins that do not differ significantly.")
    return " ".join(texts if len(texts) > 1 else [*texts, "A build uses these same bins."])


def classing_failure(error: Exception) -> str:
    return f"its classing failed ({type(error).__name__}: {error})"
