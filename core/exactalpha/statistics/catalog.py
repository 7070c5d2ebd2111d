"""Every test by name. The studies, the command line, the app and the tables offer what is listed here."""

from dataclasses import dataclass

EFFICIENCY, FIT, DIAGNOSTICS, NORMALITY = GROUPS = ("efficiency", "fit", "diagnostics", "normality")
RESTRICTIONS, SIGN_FLIP = "restrictions", "sign_flip"  # groups whose tests are asked for one by one
SPANNING, DROP, GENERAL = "spanning", "drop_factors", "restriction"
FIRST_STAGE = "csk_m"  # the default fit test behind a confidence set


@dataclass(frozen=True)
class Test:
    __test__ = False  # not for pytest

    name: str
    group: str
    title: str
    closed_form: str = ""  # the method of its p-value without simulation, if it has one
    by_column: bool = False  # it uses single columns of Z, and so depends on the order of the portfolios
    signed: bool = False  # it tells left from right skew

    @property
    def has_raw_form(self) -> bool:
        """Whether its closed form is of the raw residuals, and so of another statistic than the one of Z."""
        return self.group == DIAGNOSTICS and self.by_column


_LISTED = (
    Test("lr", EFFICIENCY, "likelihood ratio", "asymptotic"),
    Test(SPANNING, RESTRICTIONS, "spanning", "asymptotic"),
    Test(DROP, RESTRICTIONS, "zero betas on some factors", "asymptotic"),
    Test(GENERAL, RESTRICTIONS, "HB = D", "asymptotic"),
    Test(SIGN_FLIP, SIGN_FLIP, "sign flips"),
    Test("esk_m", FIT, "Mardia's skewness"),
    Test("eku_m", FIT, "Mardia's kurtosis"),
    Test("msk", FIT, "Mardia's omnibus", "asymptotic"),
    Test("csk_m", FIT, "Mardia's skewness and kurtosis, combined"),
    Test("md", FIT, "Mahalanobis distance of Mardia's measures"),
    Test("esk_kd", FIT, "skewness of each column", by_column=True, signed=True),
    Test("eku_kd", FIT, "kurtosis of each column", by_column=True),
    Test("jb", FIT, "Jarque-Bera, summed over columns", "asymptotic", by_column=True),
    Test("jb_sim", FIT, "Jarque-Bera with simulated moments", by_column=True, signed=True),
    Test("csk_kd", FIT, "skewness and kurtosis of each column, combined", by_column=True, signed=True),
    Test("csk_all", FIT, "csk_m and csk_kd, combined", by_column=True, signed=True),
    Test("urzua", FIT, "Urzúa's LM test", "asymptotic"),
    Test("engle", DIAGNOSTICS, "Engle's ARCH test", "bonferroni", by_column=True),
    Test("lee_king", DIAGNOSTICS, "Lee and King's ARCH test", "bonferroni", by_column=True),
    Test("hosking_arch", DIAGNOSTICS, "Hosking's test on squares", "asymptotic", by_column=True),
    Test("ling_li", DIAGNOSTICS, "Ling and Li's ARCH test", "asymptotic"),
    Test("ljung_box", DIAGNOSTICS, "the Ljung-Box test", "bonferroni", by_column=True),
    Test("variance_ratio", DIAGNOSTICS, "the variance-ratio test", "bonferroni", by_column=True),
    Test("hosking", DIAGNOSTICS, "Hosking's portmanteau test", "asymptotic"),
    Test("ks", NORMALITY, "Kolmogorov-Smirnov", "asymptotic"),
    Test("vm", NORMALITY, "Cramér-von Mises", "asymptotic"),
    Test("ad", NORMALITY, "Anderson-Darling", "asymptotic"),
    Test("skewness", NORMALITY, "skewness", "asymptotic"),
    Test("kurtosis", NORMALITY, "kurtosis", "asymptotic"),
    Test("jb_single", NORMALITY, "Jarque-Bera", "asymptotic"),
    Test("jb_k", NORMALITY, "Jarque-Bera with s²", "asymptotic"),
    Test("sw", NORMALITY, "Shapiro-Wilk", "asymptotic"),
    Test("sf", NORMALITY, "Shapiro-Francia", "asymptotic"),
    Test("wb", NORMALITY, "Weisberg-Bingham", "asymptotic"),
    Test("fb", NORMALITY, "Filliben"),
    Test("dagostino", NORMALITY, "D'Agostino's D", "asymptotic"),
)
TESTS = {test.name: test for test in _LISTED}
ARCH_TESTS = ("engle", "lee_king", "hosking_arch", "ling_li")


def names_in(group: str) -> list[str]:
    return [test.name for test in _LISTED if test.group == group]
