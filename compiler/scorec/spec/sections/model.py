"""The spec's `selection` and `model` sections."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from scorec.spec.model_types import AUTO_CHOICES, MODEL_TYPES, Encoding, ModelType
from scorec.spec.sections.base import Count, Names, NotNegative, Number, Share, SpecSection

if TYPE_CHECKING:
    TypeName = str
    AutoChoice = str
else:  # a type checker cannot follow choices that come from a table
    TypeName, AutoChoice = Literal[*MODEL_TYPES], Literal[*AUTO_CHOICES]

Method = Literal["auto", "forward", "backward", "stepwise", "exhaustive", "none"]
Criterion = Literal["likelihood_ratio", "wald", "aic", "bic"]
Ties = Literal["efron", "breslow"]
TimeDistribution = Literal["weibull", "lognormal", "loglogistic"]
SignificanceLevel = Annotated[Number, Field(gt=0, lt=1)]


class Selection(SpecSection):
    """Which candidates enter the model. A filter that is not set has the default in docs/models.md."""

    method: Method = "auto"
    """The search. `none` keeps every usable candidate, with no default filter and no dropping for sign."""
    criterion: Criterion | None = None
    """What judges a step. By default `likelihood_ratio`, and `bic` for the exhaustive search."""
    p_enter: SignificanceLevel = 0.05
    """With a test as the criterion: a characteristic enters if its p-value is below this."""
    p_remove: SignificanceLevel | None = None
    """With a test as the criterion: a characteristic leaves if its p-value is above this. By default, `p_enter`."""
    force: Names = ()
    """Characteristics that are always kept."""
    exclude: Names = ()
    """Candidates that are never chosen. They keep their bins, and the pack lists them."""
    min_characteristics: Count | None = None
    """The fewest characteristics. The best of the rest are added, even if they miss the criterion."""
    max_characteristics: Count | None = None
    """The most characteristics."""
    max_missing: Share | None = None
    """The largest share of missing values in a candidate."""
    min_iv: NotNegative | None = None
    """The least information value of a candidate."""
    max_psi: NotNegative | None = None
    """The largest PSI of a candidate between the earlier and the later half of development. Needs `data.date`."""
    max_correlation: Share | None = None
    """The largest correlation, of either sign, between the WOE (or linear values) of two characteristics."""
    max_association: Share | None = None
    """The same limit on the fields themselves: Pearson's r, phi or Cramér's V, whichever suits the pair."""
    max_vif: Annotated[Number, Field(ge=1)] | None = None
    """The largest variance inflation factor of a characteristic."""
    right_signs: bool | None = None
    """Whether a characteristic whose points would run against its WOE is dropped. By default, yes."""

    @property
    def names_a_criterion(self) -> bool:
        return self.criterion is not None or self.p_remove is not None or "p_enter" in self.model_fields_set

    @model_validator(mode="after")
    def _limits_agree(self) -> Self:
        if self.p_remove is not None and self.p_remove < self.p_enter and self.method in ("auto", "stepwise"):
            raise ValueError("`p_remove` is below `p_enter`, so a characteristic could enter and leave for ever")
        if most := self.max_characteristics:
            if self.method == "none":
                raise ValueError("`method: none` keeps every candidate, so it takes no `max_characteristics`")
            if (self.min_characteristics or 0) > most:
                raise ValueError("`min_characteristics` is above `max_characteristics`")
            if len(set(self.force)) > most:
                raise ValueError("more characteristics are forced than `max_characteristics` allows")
        if self.method == "none" and self.right_signs:
            raise ValueError("`method: none` drops nothing for its sign; use `backward` with `right_signs`")
        return self


class Model(SpecSection):
    """The kind of model that is fitted."""

    type: TypeName = "woe"
    """See docs/models.md."""
    among: Annotated[tuple[AutoChoice, ...], Field(min_length=2)] = ("woe", "additive")
    """For `auto`: the types that it chooses from."""
    encoding: Encoding | None = None
    """How bins enter a type that offers the choice: one dummy each (the default), or as one WOE term."""
    penalty: NotNegative | None = None
    """The strength of a ridge penalty; 0 gives plain maximum likelihood. Only `woe` and `additive` default to one."""
    merge_p_value: SignificanceLevel | None = None
    """With dummies: a bin that differs from the reference bin with a p-value above this gets its points."""
    indeterminates: Literal["drop", "good", "bad"] = "drop"
    """What a model without a middle class does with them. They are scored and reported either way."""
    free: Names | None = None
    """For `partial_proportional_odds`: the characteristics or terms whose slopes differ. By default, by autofit."""
    autofit_p_value: SignificanceLevel = 0.05
    """For autofit: slopes are tied while the test of their equality has a p-value above this."""
    slopes_by: Literal["characteristic", "dummy"] = "characteristic"
    """Whether the Brant test and autofit take a characteristic's dummies together, or one at a time."""
    ties: Ties = "efron"
    """For `cox`: how defaults at the same time are treated."""
    distribution: TimeDistribution = "weibull"
    """For `aft`: the distribution of the time to default."""
    population_bad_rate: Annotated[Number, Field(ge=1e-9, lt=1)] | None = None
    """The true bad rate, where the data is richer in bads. The intercept is moved to match."""
    refit: bool = False
    """Refit the chosen model on all samples. The evidence keeps the hold-out figures of the first fit."""

    @property
    def description(self) -> ModelType:
        return MODEL_TYPES[self.type]

    @model_validator(mode="after")
    def _keys_suit_the_type(self) -> Self:
        described = self.description
        for key, field in Model.model_fields.items():
            owners = [f"`{each.name}`" for each in MODEL_TYPES.values() if key in each.own_keys]
            if owners and key not in described.own_keys and getattr(self, key) != field.default:
                raise ValueError(f"`{key}` is for {' or '.join(owners)}, not `{self.type}`")
        if self.encoding == "dummies" and "dummies" not in described.encodings:
            raise ValueError(f"`{self.type}` works on WOE; for dummies, use the type `logit`")
        if self.penalty and not described.takes_penalty:
            raise ValueError(f"`{self.type}` has no coefficients to penalise")
        if self.merge_p_value and (self.encoding == "woe" or not described.merges_bins):
            raise ValueError("`merge_p_value` needs a model on dummies, such as `logit`")
        return self
