"""Where the expected values come from. None comes from gmtp."""

from gmtp.validation._case import Source

PAPER = Source(
    "Xi et al.",
    "Xi D, Glimm E, Maurer W, Bretz F (2017). A unified framework for weighted parametric multiple test "
    "procedures. Biometrical Journal 59, 918-931. The values are those printed in section 5 of the authors' "
    "manuscript.",
)
WPGSD = Source(
    "wpgsd 0.3.0",
    "The values that the tests of this R package (commit 8bffb86) give for Tables A3 and A6 of Anderson KM, "
    "Guo Z, Zhao J, Sun LZ (2022), A unified framework for weighted parametric group sequential design, "
    "Biometrical Journal 64, 1219-1239. They were read from those tests, not from the article.",
)
R_STATS = Source("R 4.5.3", "Computed with p.adjust and power.t.test.")
MVTNORM = Source(
    "mvtnorm 1.4-2",
    "Computed from the probabilities of pmvnorm and pmvt in this R package, by the algorithms TVPACK, "
    "Miwa and GenzBretz.",
)
GSDESIGN = Source(
    "gsDesign 3.9.0",
    "Computed with gsDesign, gsProbability, gsCP, sequentialPValue, nNormal and nBinomial in this R package.",
)
RPACT = Source(
    "rpact 4.4.0",
    "Computed with getDesignGroupSequential, getEventProbabilities, getPowerSurvival, "
    "getConditionalRejectionProbabilities, getRepeatedPValues and getSimulationMultiArmMeans in this R "
    "package.",
)
ADAGRAPH = Source(
    "adagraph 0.3.0",
    "Computed with cer_design, cer_interim_test, cer_drop_hypotheses, cer_adapt and cer_final_test in this R "
    "package (commit dcc9c53), with roots to 1e-12 and 4,096 steps in Miwa's algorithm. It calls gMCPLite "
    "for the weights of the intersections and for the blocks of a correlation matrix. Those two functions "
    "were replaced by plain ones in R, which share no code with gmtp.",
)
GMCP = Source(
    "gMCP 0.8-17",
    "Computed with gMCP, generateWeights and simConfint, from the sources of this R package (commit "
    "6472ab8).",
)
GRAPHICAL_MCP = Source(
    "graphicalMCP 0.2.8",
    "Computed with graph_update, graph_test_shortcut and graph_test_closure, from the sources of this R "
    "package.",
)
MEDIANA = Source(
    "Mediana 1.0.9", "Computed with AdjustPvalues, from the sources of this R package (commit e3a7d7f)."
)
GSDESIGN_AND_GRAPHICAL_MCP = Source(
    "gsDesign, graphicalMCP",
    "The sequential p-values of gsDesign 3.9.0, adjusted by graph_test_shortcut of graphicalMCP 0.2.8.",
)
