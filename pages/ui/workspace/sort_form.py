"""The choices of a sort, as the page's widgets hold them."""

from dataclasses import dataclass, field, replace

from exactalpha import Sort
from exactalpha.face.engine import USUAL_MODELS, Recipe, cut_text, cuts_of


@dataclass
class SortForm:
    # The fields after it have its signals and portfolios.
    recipe: Recipe = field(default_factory=lambda: Recipe(breakpoints="", weights=""))
    signal: str = ""
    portfolios: str = ""  # a number or percentiles; blank for the default
    control: str = ""  # the first signal of a two-way sort
    control_portfolios: str = ""
    models: list[str] = field(default_factory=list)  # none stands for all that the factors serve

    @classmethod
    def behind(cls, sort: Sort) -> "SortForm":
        recipe = sort.recipe
        cuts = list(map(cut_text, recipe.portfolios))
        control, control_portfolios = (recipe.by[0], cuts[0]) if len(cuts) == 2 else ("", "")
        models = [name for name in sort.models if name in USUAL_MODELS]
        return cls(replace(recipe), recipe.by[-1], cuts[-1], control, control_portfolios, models)

    def checked(self) -> Recipe:
        """A choice whose widget is not shown has no effect."""
        by, cuts = [self.signal], cuts_of(self.portfolios.strip() or None, 1)
        if self.control:
            by = [self.control, self.signal]
            cuts = cuts_of([text.strip() or 5 for text in (self.control_portfolios, self.portfolios)], 2)
        recipe = replace(
            self.recipe, by=by, portfolios=cuts, dependent=self.recipe.dependent and len(by) == 2
        )
        recipe.breakpoints, recipe.weights = recipe.breakpoints or None, recipe.weights or None
        if recipe.rebalancing == "annual":
            recipe.holding = 1
        recipe.check()
        return recipe
