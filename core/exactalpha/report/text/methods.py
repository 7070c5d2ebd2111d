"""A paragraph on the methods behind a study's verdicts, which can go into a paper."""

from exactalpha.errors import counted, listing
from exactalpha.montecarlo.methods import ONE_STAGE
from exactalpha.procedures.base.docstrings import REFERENCES
from exactalpha.procedures.base.registry import TESTS
from exactalpha.procedures.base.wording import percent
from exactalpha.study.results import Study


def methods_paragraph(study: Study) -> tuple[str, list[str]]:
    """Return the paragraph and its references. It describes only the branches of the rule that were taken."""
    judged, cited = study.judged, []
    sentences = [
        f"We regress excess returns on a constant and the factors, and test at the {percent(study.level)} "
        "level that all intercepts are zero."
    ]
    if any(found.grs_p_value is not None for found in judged):
        cited += ["grs", "maximized", "stable", "diagnostics", "wild"]
        sentences.append(
            "The statistic is that of Gibbons, Ross and Shanken (1989), and checks of the residuals alone "
            f"decide where its p-value comes from. We try {listing(study.phrases.values())} errors, in that "
            "order, by a Monte Carlo test of the residuals' shape. At the best-fitting distribution of the "
            "first family that fits, we test for volatility clustering and serial correlation with "
            f"{counted(study.lags, 'lag')} (Dufour, Khalaf and Beaulieu, 2008). If neither is found, the "
            "p-value is the largest Monte Carlo p-value over the family's parameters "
            f"({study.replications:,} replications; Dufour, 2006; Beaulieu, Dufour and Khalaf, 2005), which "
            "is exact for independent errors of that family. Otherwise, or if no family fits, it is from a "
            "wild bootstrap (Cameron, Gelbach and Miller, 2008; Canay, Santos and Shaikh, 2021), which is "
            "approximate: it flips the signs of the restricted residuals in 12 blocks of dates, and "
            "averages over six places of the cuts."
        )
        if skewed := [study.phrases[family] for family in study.families if not family.is_elliptical]:
            sentences.append(
                f"Where {listing(skewed)} errors are the first to fit and dependence is found, we report "
                "the larger of the two p-values."
            )
        sentences.append(
            "We call a verdict firm if the bootstrap agrees and, absent dependence, so does each family "
            "that fits. The bounds of the information ratio invert the non-central F distribution of the "
            "statistic, and the lower one is zero where the test does not reject."
        )
    own = ["the shape test"] if cited else []
    used = {test.method for found in judged for test in (found.lead, *found.others) if test}
    if ONE_STAGE.name in used:
        own.append("the one-stage statistic, which under stable errors also counts a distribution's misfit")
    wide = [TESTS[found.lead.test] for found in judged if found.lead and found.grs_p_value is None][:1]
    for test in wide:
        own.append(test.title)
        sentences.append(
            "Where the portfolios are too many for the dates, we estimate the intercepts within blocks of "
            "dates and flip their signs, after Ibragimov and Müller (2010) and Canay, Romano and Shaikh "
            "(2017)."
        )
    if study.pooled_p_value is not None:
        sentences.append("The p-values of the windows are pooled by Fisher's method.")
    sentences.append(
        "Single intercepts have equal-weighted cosine standard errors (Lazarus, Lewis, Stock and Watson, "
        f"2018), with p-values adjusted by the method of Holm (1979). We used exactalpha {study.version} "
        f"with seed {study.seed}. Its own procedures are not peer reviewed: {'; '.join(own)}."
    )
    cited += ["blocks"] * len(wide) + ["cosine", "holm"]
    return " ".join(sentences), sorted(REFERENCES[name] for name in cited)
