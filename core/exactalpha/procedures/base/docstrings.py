"""The help texts that several public functions share, so that each function's `help()` stands alone."""

import inspect
import re
import textwrap

from exactalpha.montecarlo.execution.progress_bars import Function, taking_progress

_ARGUMENTS = {
    "sample": "The excess returns and factors, as `load` makes them.",
    "periods": "One sample, or several that differ in their start or end, such as `sample.windows(60)`.",
    "family": "The distribution of the errors: `Normal()`, the default, `StudentT()`, `Mixture()` or "
    "`Stable()`. Its parameters ν are fixed, as in `StudentT(5)`, or run over a grid.",
    "method": 'How unknown parameters are dealt with. "mc" needs them fixed. "mmc" takes the largest p-value '
    'on the grid. "csmmc" takes the largest among the values that pass a fit test, and rejects at `level` '
    'less `fit_level`. "one_stage" tests the hypothesis and the parameters together, and under stable errors '
    'has far more power. "recommended" is "one_stage" for stable errors and "mmc" for the others. "lmc" '
    "simulates at the best-fitting distribution alone, and is not exact. "
    'The default is "mc" for a fixed distribution and "csmmc" for a grid, or "mmc" if there are too '
    "few dates for a fit test.",
    "level": "The significance level α: the largest chance of rejecting a true hypothesis.",
    "fit_level": 'The part α₁ of the level that "csmmc" spends on finding which parameters fit. By default '
    "half of it.",
    "first_stage": "The name of the fit test that says which parameters fit: any that `fit_test` takes.",
    "drop": "Factors whose betas are tested to be zero, all together.",
    "models": "Other sets of factors to test on the same portfolios and dates: a list, or a dict by name, of "
    'presets such as "FF3", lists of the sample\'s factors, or samples whose factors they take.',
    "lags": "How many dates back the diagnostics look for dependence.",
    "newey_west_lags": "The lags of Newey and West's standard errors, in the table of alphas and the robust "
    "Wald test. By default ⌊4(T/100)^(2/9)⌋ for each subperiod.",
    "replications": "How many samples to simulate under the null. The smallest possible p-value is "
    "1/(replications + 1), and the test is exact if level × (replications + 1) is a whole number.",
    "seed": "Fixes the random draws. The same seed gives the same p-values, on any number of cores.",
    "workers": "The most threads to use. By default one for each core. It changes no result.",
    "cache": "Whether to reuse and keep simulated p-values, in memory and on disk. It changes no result.",
    "scheduler": "Where to simulate instead of on this machine: the address of a Dask scheduler, a Dask "
    "client, or any `concurrent.futures` executor.",
    "progress": "True for a progress bar in a terminal, or a function that is called with the share of the "
    "work done, from 0 to 1. An exception from it stops the run.",
}
REFERENCES = {
    "stable": 'Beaulieu, Dufour and Khalaf (2005), "Exact multivariate tests of asset pricing models with '
    'stable asymmetric distributions".',
    "fit": 'Dufour, Khalaf and Beaulieu (2003), "Exact skewness-kurtosis tests for multivariate normality '
    'and goodness-of-fit in multivariate regressions with application to asset pricing models".',
    "diagnostics": 'Dufour, Khalaf and Beaulieu (2008), "Multivariate residual-based finite-sample tests for '
    'serial dependence and ARCH effects with applications to asset pricing models".',
    "normality": 'Dufour, Farhat, Gardiol and Khalaf (1998), "Simulation-based finite sample normality tests '
    'in linear regressions".',
    "multinormality": 'Urzúa (1989), "Tests for multivariate normality of observations and residuals".',
    "newey_west": 'Newey and West (1987), "A simple, positive semi-definite, heteroskedasticity and '
    'autocorrelation consistent covariance matrix".',
    "black": 'Beaulieu, Dufour and Khalaf (2013), "Identification-robust estimation and testing of the '
    'zero-beta CAPM".',
    "two_pass": 'Fama and MacBeth (1973), "Risk, return, and equilibrium: empirical tests"; Shanken (1992), '
    '"On the estimation of beta-pricing models".',
    "robust_sets": 'Kleibergen and Zhan (2020), "Robust inference for consumption-based asset pricing".',
    "comparison": 'Barillas and Shanken (2017), "Which alpha?"; Barillas, Kan, Robotti and Shanken (2020), '
    '"Model comparison with Sharpe ratios".',
    "grs": 'Gibbons, Ross and Shanken (1989), "A test of the efficiency of a given portfolio".',
    "wild": 'Cameron, Gelbach and Miller (2008), "Bootstrap-based improvements for inference with clustered '
    'errors"; Canay, Santos and Shaikh (2021), "The wild bootstrap with a small number of large clusters".',
    "blocks": 'Ibragimov and Müller (2010), "t-statistic based correlation and heterogeneity robust '
    'inference"; Canay, Romano and Shaikh (2017), "Randomization tests under an approximate symmetry '
    'assumption".',
    "cosine": 'Lazarus, Lewis, Stock and Watson (2018), "HAR inference: recommendations for practice".',
    "holm": 'Holm (1979), "A simple sequentially rejective multiple test procedure".',
    "discoveries": 'Benjamini and Hochberg (1995), "Controlling the false discovery rate"; Benjamini and '
    'Yekutieli (2001), "The control of the false discovery rate in multiple testing under dependency"; '
    'Storey (2002), "A direct approach to false discovery rates".',
    "luck": 'Fama and French (2010), "Luck versus skill in the cross-section of mutual fund returns"; Harvey '
    'and Liu (2022), "Luck versus skill in the cross section of mutual fund returns: reexamining the '
    'evidence".',
    "sorts": 'Fama and French (1993), "Common risk factors in the returns on stocks and bonds"; Jegadeesh '
    'and Titman (1993), "Returns to buying winners and selling losers".',
    "stale": 'Dimson (1979), "Risk measurement when shares are subject to infrequent trading"; Asness, Krail '
    'and Liew (2001), "Do hedge funds hedge?".',
    "maximized": 'Dufour (2006), "Monte Carlo tests with nuisance parameters: a general approach to '
    'finite-sample inference and nonstandard asymptotics".',
}
_PLACEHOLDER = re.compile(r"^( *)\{(arguments|references): ([\w, ]+)\}$", re.MULTILINE)
_WIDTH = 104


def documented(function: Function) -> Function:
    """Expand the docstring's lines `{arguments: level, seed}` and `{references: grs}`.

    A function with the argument `progress` gets it as a function or None, whatever its caller gave.
    """
    if function.__doc__:  # Python's -OO removes it
        function.__doc__ = _PLACEHOLDER.sub(_expanded, function.__doc__)
    return taking_progress(function) if "progress" in inspect.signature(function).parameters else function


def _expanded(match: re.Match[str]) -> str:
    indent, kind, names = match[1], match[2], match[3].split(", ")
    if kind == "arguments":
        paragraphs = [f"{name}: {_ARGUMENTS[name]}" for name in names]
    else:
        paragraphs = [REFERENCES[name] for name in names]
    return "\n".join(
        textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent + "    ")
        for text in paragraphs
    )
