# Prints the expected values of gmtp/validation/ that come from running R.
#
#     Rscript peers.R GMCP GRAPHICALMCP MEDIANA
#
# gsDesign, rpact, adagraph and mvtnorm must be installed. The arguments are folders with the sources of the
# other three packages, which are read as they are, so that neither Java nor a compiler is needed.
suppressMessages({library(gsDesign); library(mvtnorm)})
folders <- commandArgs(trailingOnly = TRUE)
show <- function(name, x) cat(name, ":", format(unname(unlist(x)), digits = 10), "\n")
read_package <- function(folder, files = list.files(file.path(folder, "R"))) {
  show(basename(folder), read.dcf(file.path(folder, "DESCRIPTION"), "Version"))
  for (file in files) source(file.path(folder, "R", file))
}
for (name in c("stats", "gsDesign", "rpact", "mvtnorm")) show(name, format(packageVersion(name)))
set.seed(1)

weights <- c(0.4, 0.4, 0.2, 0, 0, 0)
transitions <- rbind(
  c(0, 0, 0, 1, 0, 0), c(0, 0, 0, 0, 1, 0), c(0, 0, 0, 0, 0, 1),
  c(0, 0.5, 0.5, 0, 0, 0), c(0.5, 0, 0.5, 0, 0, 0), c(0.5, 0.5, 0, 0, 0, 0)
)
p <- c(0.009, 0.011, 0.009, 0.013, 0.016, 0.004)
equal <- function(m) 0.5 + 0.5 * diag(m)

# stats
raw <- c(0.011, 0.02, 0.024, 0.04, 0.3)
for (method in c("bonferroni", "holm", "hochberg", "hommel")) show(method, p.adjust(raw, method))
for (method in c("holm", "hommel")) show(paste(method, "of 8"), p.adjust(
  c(0.002, 0.005, 0.011, 0.02, 0.024, 0.04, 0.045, 0.3), method
))
show("holm of 60", p.adjust((1:60)^1.5 / 1e5, "holm")[c(30, 55)])
show("size for a t test", power.t.test(delta = 0.5, sig.level = 0.025, power = 0.9, alternative = "one")$n)

# mvtnorm
beyond <- function(z, m) 1 - pmvnorm(upper = rep(z, m), sigma = equal(m), algorithm = TVPACK(1e-12))
beyond_t <- function(t, m) 1 - pmvt(upper = rep(t, m), corr = equal(m), df = 20, algorithm = TVPACK(1e-12))
statistics <- c(2.6, 2.2, 1.7)
show("single-step, normal", sapply(statistics, beyond, 3))
show("single-step, t", sapply(statistics, beyond_t, 3))
show("step-down, normal", c(beyond(2.6, 3), beyond(2.2, 2), pnorm(-1.7)))
show("step-down, t", c(beyond_t(2.6, 3), beyond_t(2.2, 2), pt(-1.7, 20)))
show("Dunnett bounds", statistics - uniroot(function(t) beyond_t(t, 3) - 0.025, c(2, 3), tol = 1e-12)$root)
uneven <- rbind(c(1, 0.7, -0.2), c(0.7, 1, 0.3), c(-0.2, 0.3, 1))
show("union", 1 - pmvnorm(upper = -qnorm(c(0.01, 0.005, 0.02)), corr = uneven, algorithm = TVPACK(1e-12)))
show("union of six", 1 - pmvnorm(
  upper = rep(-qnorm(0.005), 6), corr = 0.7^abs(outer(1:6, 1:6, "-")), algorithm = Miwa(4096)
))
means <- qnorm(0.975) + qnorm(c(0.9, 0.8))
both <- function(a, b) pmvnorm(upper = means + qnorm(c(a, b)), corr = equal(2), algorithm = TVPACK(1e-12))
show("Holm: at least one, both", c(
  sum(pnorm(means + qnorm(0.0125))) - both(0.0125, 0.0125),
  both(0.0125, 0.025) + both(0.025, 0.0125) - both(0.0125, 0.0125)
))

# Parametric boundaries of nested populations. `n` and `base` are hypotheses by analyses.
# The last of these takes some minutes.
nested_boundaries <- function(n, base, spent) {
  for (k in seq_along(spent)) {
    counts <- c(n[, 1:k])
    shared <- outer(seq_along(counts), seq_along(counts), function(a, b) {
      look <- pmin(col(n)[a], col(n)[b])
      pmin(n[cbind(row(n)[a], look)], n[cbind(row(n)[b], look)])
    })
    crossing <- function(constant) {
      tried <- base
      tried[, k] <- constant * base[, k]
      set.seed(1)
      algorithm <- if (length(counts) <= 8) Miwa(512) else GenzBretz(5e6, abseps = 1e-7)
      1 - pmvnorm(upper = -qnorm(c(tried[, 1:k])), sigma = cov2cor(shared), algorithm = algorithm)
    }
    largest <- spent[k] / max(base[, k])
    base[, k] <- base[, k] * uniroot(function(x) crossing(x) - spent[k], c(0.99, 1.01 * largest), tol = 1e-7)$root
  }
  base
}
obrien_fleming <- function(alpha, t) 2 * pnorm(qnorm(alpha / 2) / sqrt(t))
shared_boundaries <- function(n, alpha) {
  spent <- obrien_fleming(alpha, n[1, ] / max(n[1, ]))
  nested_boundaries(n, outer(rep(1 / nrow(n), nrow(n)), diff(c(0, spent))), spent)
}
show("after futility", shared_boundaries(rbind(c(200, 400), c(100, 200)), 0.025)[2, 2])
n <- rbind(c(200, 350, 380, 400), c(100, 175, 190, 200))
last_boundary <- function(alpha) {
  t <- n[1, ] / 400
  spent <- alpha * rbind(0.02 * expm1(-t) / expm1(-1), 0.98 * log1p((exp(1) - 1) * t))
  alone <- function(j) nested_boundaries(n[j, , drop = FALSE], rbind(diff(c(0, spent[j, ]))), spent[j, ])
  nested_boundaries(n, rbind(alone(1), alone(2)), colSums(spent))[2, 4]
}
show("a last look that adds little", uniroot(function(a) last_boundary(a) - 0.00745, c(0.024, 0.026), tol = 1e-8)$root)
n <- rbind(c(200, 360, 400), c(180, 324, 360), c(100, 180, 200))
show("a late interim", uniroot(function(a) shared_boundaries(n, a)[1, 3] - 0.009, c(0.022, 0.024), tol = 1e-7)$root)

# gsDesign and rpact
events <- c(150, 250, 350)
design <- function(..., type = 1) gsDesign(k = 3, test.type = type, timing = events / 350, tol = 1e-9, r = 80, ...)
show("O'Brien-Fleming type", design(sfu = sfLDOF)$upper$bound)
show("Pocock type", design(sfu = sfLDPocock)$upper$bound)
show("Hwang-Shih-DeCani", design(sfu = sfHSD, sfupar = -4)$upper$bound)
show("power", design(sfu = sfPower, sfupar = 3)$upper$bound)
show("shares", design(sfu = sfPoints, sfupar = c(0.1, 0.4, 1))$upper$bound)
show("linear", design(sfu = sfLinear, sfupar = c(0.3, 0.6, 0.02, 0.3))$upper$bound)
show("off plan", gsDesign(
  k = 3, test.type = 1, sfu = sfLDOF, n.I = c(160, 262, 341), maxn.IPlan = 350,
  usTime = c(160 / 350, 262 / 350, 1), tol = 1e-9, r = 80
)$upper$bound)
other <- function(...) rpact::getDesignGroupSequential(informationRates = events / 350, ...)
show("Wang-Tsiatis", other(typeOfDesign = "WT", deltaWT = 0.25)$criticalValues)
show("Haybittle-Peto", other(typeOfDesign = "HP")$criticalValues)
show("two-sided", other(typeOfDesign = "asOF", sided = 2, alpha = 0.05)$criticalValues)
futile <- design(type = 4, sfu = sfLDOF, sfl = sfHSD, sflpar = -4, beta = 0.1)
show("noncentrality, futility", c(futile$delta * sqrt(futile$n.I[3]), futile$lower$bound[1:2]))
plain <- design(sfu = sfLDOF)
crossing <- function(lower) gsProbability(3, 3.3 / sqrt(350), events, lower, plain$upper$bound, r = 80)
show("power", cumsum(crossing(rep(-20, 3))$upper$prob))
show("power with futility", cumsum(crossing(c(-qnorm(c(0.5, 0.2)), -20))$upper$prob))
show("conditional power", colSums(
  gsCP(crossing(rep(-20, 3)), theta = c(3.3 / sqrt(350), 1.5 / sqrt(150)), i = 1, zi = 1.5, r = 80)$upper$prob
))
looks <- gsDesign(k = 3, test.type = 1, sfu = sfLDOF)
observed <- list(c(0.0062, 0.0002), c(0.017, 0.0035), c(0.009, 0.002), c(0.13, 0.06))
sequential <- sapply(observed, function(p) {
  sequentialPValue(looks, n.I = looks$n.I[1:2], Z = -qnorm(p), usTime = c(1, 2) / 3)
})
show("sequential p-values", sequential)
survival <- list(
  lambda2 = log(2) / 14, hazardRatio = 0.7, dropoutRate1 = 0.02, dropoutRate2 = 0.02, dropoutTime = 12,
  accrualTime = c(0, 6, 24), accrualIntensity = c(15, 30)
)
show("events", 630 * do.call(rpact::getEventProbabilities, c(list(time = c(18, 36)), survival))$cumulativeEventProbabilities)
trial <- do.call(rpact::getPowerSurvival, c(
  list(other(typeOfDesign = "asOF"), maxNumberOfEvents = 350, directionUpper = FALSE), survival
))
show("months", trial$analysisTime)
show("power of the trial", cumsum(trial$rejectPerStage))
show("size for means", nNormal(delta1 = 0.25, sd = 1, beta = 0.1) / 2)
show("size for rates", nBinomial(p1 = 0.45, p2 = 0.3, beta = 0.1) / 2)

# Mediana
read_package(folders[3])
gate <- function(procedure, p, family, test, gamma, ...) AdjustPvalues(
  p, procedure, parameters(family = family, proc = as.list(rep(test, length(family))), gamma = gamma, ...)
)
show("truncated Holm", gate(
  "ParallelGatekeepingAdj", c(0.0082, 0.0174, 0.0142, 0.031), list(1:2, 3:4), "HolmAdj", list(0.5, 1)
))
serial <- matrix(0, 4, 4)
serial[cbind(3:4, 1:2)] <- 1
for (test in c("HolmAdj", "HochbergAdj")) show(paste("mixture", test), gate(
  "MixtureGatekeepingAdj", c(0.0082, 0.0174, 0.0142, 0.018), list(1:2, 3:4), test, list(0.5, 1),
  serial = serial, parallel = 0 * serial
))
show("mixture Hommel", gate(
  "MixtureGatekeepingAdj", c(0.011, 0.006, 0.037, 0.004, 0.021), list(1:3, 4:5), "HommelAdj", list(0.5, 1),
  serial = matrix(0, 5, 5), parallel = rbind(0, 0, 0, c(1, 1, 1, 0, 0), c(1, 1, 1, 0, 0))
))

# gMCP
read_package(folders[1], paste0(c(
  "graphMCP", "gMCP", "gACT-internal", "generatePvals", "generateWeights", "matrix2graph", "misc",
  "modifyGraphs", "subVariables", "helperGUI"
), ".R"))
bauer <- matrix2graph(transitions, weights)
show("Bonferroni", gMCP(bauer, p)@adjPValues)
gates <- rbind(c(0, 0, 0.5, 0.5), c(0, 0, 0.5, 0.5), c(1e-9, 0, 0, 1 - 1e-9), c(0, 1e-9, 1 - 1e-9, 0))
show("epsilon", gMCP(matrix2graph(gates, c(0.5, 0.5, 0, 0)), c(0.004, 0.03, 0.005, 0.012))@adjPValues)
first <- matrix2graph(rbind(c(0, 0, 1, 0), 0, c(0, 0, 0, 1), 0), c(1, 0, 0, 0))
second <- matrix2graph(rbind(0, c(0, 0, 0.6, 0.4), c(1, 0, 0, 0), 0), c(0, 1, 0, 0))
entangled <- new("entangledMCP", subgraphs = list(first, second), weights = c(0.25, 0.75))
for (members in list(c(1, 0, 0, 1), c(0, 0, 1, 1))) {
  show("entangled", generateWeights(entangled)[sum(members * 2^(3:0)), 5:8])
}
known <- matrix(NA, 6, 6)
known[1:3, 1:3] <- equal(3)
diag(known) <- 1
show("common c", gMCP(bauer, p, test = "parametric", correlation = known)@adjPValues)
fallback <- matrix2graph(rbind(c(0, 1, 0), c(0, 0, 1), 0), c(0.5, 0.3, 0.2))
for (upscale in c(FALSE, TRUE)) show(paste("fallback, upscale", upscale), gMCP(
  fallback, c(0.03, 0.008, 0.011), test = "parametric", correlation = equal(3), upscale = upscale
)@adjPValues)
estimates <- c(2.6, 2.0, 2.9, 2.4, 1.0, 1.5)
show("bounds", simConfint(bauer, pnorm(-estimates), "normal", "greater", estimates, alpha = 0.025)[, 1])

# graphicalMCP
read_package(folders[2])
bauer <- graph_create(weights, transitions)
show("weights of H3, H5", graph_update(bauer, c(1, 2, 4, 6))$updated_graph$hypotheses)
show("weights of H2, H6", graph_update(bauer, c(1, 3, 4, 5))$updated_graph$hypotheses)
closure <- function(...) graph_test_closure(bauer, p, ...)$outputs$adjusted_p
show("Simes", closure(test_types = "simes"))
for (safety in c("bonferroni", "simes")) show(paste("per subset and", safety), closure(
  test_groups = list(1:3, 4:6), test_types = c("parametric", safety), test_corr = list(equal(3), NA)
))
successive <- rbind(c(0, 0.5, 0.5, 0), c(0.5, 0, 0, 0.5), c(0, 1, 0, 0), c(1, 0, 0, 0))
show("across analyses", graph_test_shortcut(graph_create(c(0.5, 0.5, 0, 0), successive), sequential)$outputs$adjusted_p)
ring <- 0.7 * diag(40)[c(2:40, 1), ] + 0.3 * diag(40)[c(40, 1:39), ]
show("ring", graph_update(graph_create(rep(1 / 40, 40), ring), 2:6)$updated_graph$hypotheses[c(1, 7)])

# Adaptive designs: the combination test in rpact. It starts from data, and these have the wanted p-values.
first_stage <- c(0.21, 0.04, 0.03)
second_stage <- c(NA, 0.06, 0.011)
inverse_normal <- rpact::getDesignInverseNormal(informationRates = c(0.4, 1), typeOfDesign = "asOF", tolerance = 1e-10)
arm_of <- function(j, p) {
  n <- ifelse(is.na(p), NA, c(60, 90))
  setNames(list(n, -qnorm(p) * sqrt(2 / n), n / n), paste0(c("n", "means", "stDevs"), j))
}
arms <- Map(arm_of, 1:4, Map(c, c(first_stage, 0.5), c(second_stage, 0.5))) # The last is the control.
doses <- do.call(rpact::getDataset, do.call(c, arms))
for (test in c("Bonferroni", "Simes", "Dunnett")) {
  stages <- rpact::getStageResults(inverse_normal, doses, intersectionTest = test, normalApproximation = TRUE)
  show(paste(test, "least conditional error"), rpact::getConditionalRejectionProbabilities(stages)[, 1])
  show(paste(test, "adjusted p"), rpact::getRepeatedPValues(stages, tolerance = 1e-9)[, 2])
}

# The conditional error method in adagraph, with more accuracy than its defaults give.
options(adagraph.precision = 1e-12, adagraph.miwa_steps = 4096)
show("adagraph", format(packageVersion("adagraph")))
show_intersections <- function(name, design, values) for (row in c(7, 6, 3)) {
  show(paste(name, paste(which(design$hyp_matrix[row, ] == 1), collapse = "")), as.matrix(values)[row, ])
}
interim_of <- function(weights, correlation, spent) {
  proportional <- outer(1 / (1 - weights), weights) * (1 - diag(3))
  planned <- adagraph::cer_design(weights, proportional, 0.025, correlation, t = 0.4, alpha_spending = spent)
  adagraph::cer_interim_test(planned, first_stage)
}
interims <- list(
  Bonferroni = interim_of(rep(1 / 3, 3), NA, 0.025 * 0.4^2),
  Dunnett = interim_of(c(0.2, 0.3, 0.5), equal(3), 2 * pnorm(qnorm(0.0125) / sqrt(0.4)))
)
for (test in names(interims)) {
  interim <- interims[[test]]
  dropped <- adagraph::cer_drop_hypotheses(interim, 1)
  larger <- adagraph::cer_adapt(dropped, t = 60 / 240)
  redrawn <- adagraph::cer_adapt(larger, c(0, 0.75, 0.25), rbind(0, c(0, 0, 1), c(0, 1, 0)))
  show_intersections(paste(test, "conditional error of"), interim, interim$cer_vec)
  show_intersections(paste(test, "without H1, levels in"), dropped, dropped$ad_bounds_2)
  show_intersections(paste(test, "and a new size, levels in"), larger, larger$ad_bounds_2)
  show_intersections(paste(test, "and a new graph, levels in"), redrawn, redrawn$ad_bounds_2)
  final <- adagraph::cer_final_test(redrawn, second_stage, combined = FALSE)
  show(paste(test, "cumulative p"), final$p_values_final)
  show(paste(test, "rejected"), final$rej)
}

# The best of three doses goes on. This takes some minutes.
selection <- rpact::getSimulationMultiArmMeans(
  rpact::getDesignInverseNormal(informationRates = c(0.5, 1), typeOfDesign = "asOF"),
  activeArms = 3, typeOfShape = "userDefined", effectMatrix = rbind(c(0.2, 0.3, 0.4)), stDev = 1,
  plannedSubjects = c(70, 140), intersectionTest = "Dunnett", typeOfSelection = "best",
  maxNumberOfIterations = 2e5, seed = 1
)
show("selection, at least one", selection$rejectAtLeastOne)
show("selection, at the interim", selection$rejectedArmsPerStage[1, 1, ])
show("selection, by dose", colSums(selection$rejectedArmsPerStage[, 1, ]))
