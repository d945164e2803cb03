# The workloads of workloads.py in other R packages. Each line of output has tabs between its fields.
#   Rscript peers.R             prints each package and its version, or NA if it does not load.
#   Rscript peers.R WORKLOAD    prints each installed peer that does this job, its seconds, and its answer.
# A job returns its answer as numbers, in the order that peers.py expects, or NULL if it is not compared.

# The graph of dense() in workloads.py.
dense <- function(m) {
  i <- seq_len(m) - 1
  G <- outer(i, i, function(a, b) (1 + (3 * a + 5 * b) %% 7) * (a != b))
  list(w = (1 + i %% 3) / sum(1 + i %% 3), G = G / rowSums(G))
}

p_values <- function(m) 0.001 * seq_len(m)
equicorrelated <- function(m) 0.5 + 0.5 * diag(m)

scheme_jobs <- function(m) {
  own <- dense(m)
  list(
    lrstat = function() {
      lrstat::fwgtmat(own$w, own$G)
      NULL
    },
    graphicalMCP = function() {
      graphicalMCP::graph_generate_weights(graphicalMCP::graph_create(own$w, own$G))
      NULL
    }
  )
}

# graphicalMCP is left out, since its check of the input lists all intersections.
shortcut_jobs <- function(m) {
  own <- dense(m)
  list(lrstat = function() lrstat::fadjpbon(own$w, own$G, p_values(m) / 500))
}

parametric_jobs <- function(corr) {
  m <- nrow(corr)
  own <- dense(m)
  list(
    lrstat = function() lrstat::fadjpdun(lrstat::fwgtmat(own$w, own$G), p_values(m), matrix(1, 1, m), corr),
    graphicalMCP = function() {
      graph <- graphicalMCP::graph_create(own$w, own$G)
      result <- graphicalMCP::graph_test_closure(graph, p_values(m), test_types = "parametric", test_corr = list(corr))
      result$outputs$adjusted_p
    }
  )
}

# lrstat has no simulation of its own, so its job draws the p-values and adjusts them.
lrstat_power <- function(adjust) {
  own <- dense(8)
  function() {
    z <- mvtnorm::rmvnorm(1e5, rep(qnorm(0.975) + qnorm(0.8), 8), equicorrelated(8))
    colMeans(adjust(own$w, own$G, pnorm(z, lower.tail = FALSE)) <= 0.025)
  }
}

graphicalMCP_power <- function(...) {
  own <- dense(8)
  function() {
    graph <- graphicalMCP::graph_create(own$w, own$G)
    result <- graphicalMCP::graph_calculate_power(
      graph, power_marginal = rep(0.8, 8), sim_corr = equicorrelated(8), sim_n = 1e5, ...
    )
    result$power$power_local
  }
}

# Sequential p-values with O'Brien-Fleming spending, then the graph's test. p has a row for each hypothesis.
sequential_jobs <- function(own, information, p) {
  looks <- length(information)
  fractions <- information / information[looks]
  z <- qnorm(p, lower.tail = FALSE)
  adjust <- function(sequential) {
    gMCPLite::gMCP(gMCPLite::matrix2graph(own$G, own$w), sequential, alpha = 0.025)@adjPValues
  }
  list(
    lrstat = function() {
      repeated <- lrstat::repeatedPValue(looks, "sfOF", p = p, information = fractions)
      lrstat::fadjpbon(own$w, own$G, apply(repeated, 1, min))
    },
    "gsDesign with gMCPLite" = function() {
      design <- gsDesign::gsDesign(k = looks, test.type = 1, sfu = gsDesign::sfLDOF)
      adjust(apply(z, 1, function(row) gsDesign::sequentialPValue(design, information, row, usTime = fractions)))
    },
    "rpact with gMCPLite" = function() {
      design <- rpact::getDesignGroupSequential(informationRates = fractions, typeOfDesign = "asOF")
      adjust(apply(z, 1, function(row) {
        # rpact starts from data. These have the wanted z statistics.
        data <- rpact::getDataset(
          cumulativeN = information, cumulativeMeans = row / sqrt(information), cumulativeStDevs = rep(1, looks)
        )
        min(rpact::getRepeatedPValues(rpact::getStageResults(design, data, normalApproximation = TRUE)))
      }))
    }
  )
}

# The design three_populations of the tests. Type 2 is one spending function for each intersection.
wpgsd_bounds <- function() {
  events <- data.frame(
    H1 = c(1, 2, 3, 1, 1, 2), H2 = c(1, 2, 3, 2, 3, 3), Analysis = rep(1:2, each = 6),
    Event = c(100, 110, 225, 80, 100, 110, 200, 220, 450, 160, 200, 220)
  )
  wpgsd::generate_bounds(
    type = 2, k = 2, w = c(0.3, 0.3, 0.4), m = rbind(c(0, 0, 1), c(0, 0, 1), c(0.5, 0.5, 0)),
    corr = wpgsd::generate_corr(events), alpha = 0.025, sf = gsDesign::sfHSD, sfparm = -4, t = c(0.5, 1)
  )
}

# By intersection, then by member, then by analysis.
wpgsd_levels <- function() {
  bounds <- wpgsd_bounds()
  intersections <- c("H1, H2, H3", "H1, H2", "H1, H3", "H2, H3", "H1", "H2", "H3")
  unlist(lapply(intersections, function(name) bounds[bounds$Hypotheses == name, strsplit(name, ", ")[[1]]]))
}

# The analysis at which each hypothesis is rejected, or 0. Adjusted p-values are left out, since
# calc_seq_p would call generate_bounds at each step of a root search for each intersection.
wpgsd_decisions <- function() {
  p <- data.frame(Analysis = 1:2, H1 = c(0.01, 0.05), H2 = c(0.0004, 0.002), H3 = c(0.03, 0.015))
  decisions <- wpgsd::closed_test(wpgsd_bounds(), p)
  sapply(decisions[c("H1", "H2", "H3")], function(column) match("Success", column, nomatch = 0))
}

# A job of 100,000 trials that is too slow to run in full. `measure` scales the time of fewer trials up.
scaled <- function(simulate, trials) structure(function() simulate(trials), scale = 1e5 / trials)

# The design of best_of_three() in workloads.py. The answer is the power for each dose, then for at least one.
dose_effects <- c(0.2, 0.3, 0.4)

rpact_selection <- function(trials) {
  design <- rpact::getDesignInverseNormal(informationRates = c(0.5, 1), typeOfDesign = "asOF")
  result <- rpact::getSimulationMultiArmMeans(
    design, activeArms = 3, typeOfShape = "userDefined", effectMatrix = rbind(dose_effects), stDev = 1,
    plannedSubjects = c(70, 140), intersectionTest = "Dunnett", typeOfSelection = "best",
    maxNumberOfIterations = trials, seed = 1
  )
  c(colSums(result$rejectedArmsPerStage[, 1, ]), result$rejectAtLeastOne)
}

# It is given the p-values of each stage, and no patients, as that is all that gmtp draws.
adagraph_selection <- function(trials) {
  design <- adagraph::cer_design(
    rep(1 / 3, 3), (1 - diag(3)) / 2, alpha = 0.025, correlation = equicorrelated(3), t = 0.5,
    alpha_spending = 2 * pnorm(qnorm(0.0125) / sqrt(0.5))
  )
  stage <- function(n, design) pnorm(-mvtnorm::rmvnorm(n, dose_effects * sqrt(70 / 2), equicorrelated(3)))
  keep_best <- function(interim) adagraph::cer_drop_hypotheses(interim, order(interim$p_values_interim)[-1])
  result <- adagraph::sim_trial(design, trials, 1, keep_best, stage, stage, final_combined = FALSE)
  colMeans(result[c("rej_1", "rej_2", "rej_3", "rej_any")])
}

# Each job is named for the packages that it needs.
jobs_of <- function(workload) {
  switch(workload,
    scheme16 = scheme_jobs(16),
    shortcut200 = shortcut_jobs(200),
    dunnett10_auto = parametric_jobs(equicorrelated(10)),
    general8_auto = parametric_jobs(0.7^abs(outer(1:8, 1:8, "-"))),
    power8_bonferroni = list(lrstat = lrstat_power(lrstat::fadjpbon), graphicalMCP = graphicalMCP_power()),
    power8_simes = list(
      lrstat = lrstat_power(function(w, G, p) lrstat::fadjpsim(lrstat::fwgtmat(w, G), p, matrix(1, 1, 8))),
      graphicalMCP = graphicalMCP_power(test_types = "simes")
    ),
    power8_parametric = list(
      graphicalMCP = graphicalMCP_power(
        test_groups = list(1:4, 5:8), test_types = rep("parametric", 2), test_corr = rep(list(equicorrelated(4)), 2)
      )
    ),
    sequential6 = sequential_jobs(dense(6), c(100, 200, 300), outer(p_values(6), c(4, 2, 1))),
    overlap3_levels = list(wpgsd = wpgsd_levels),
    overlap3_test = list(wpgsd = wpgsd_decisions),
    select3_combination = list(rpact = scaled(rpact_selection, 10000)),
    select3_conditional = list(adagraph = scaled(adagraph_selection, 5000))
  )
}

# The least seconds of nine runs, or of as many as start within three seconds; then the answer.
measure <- function(job) {
  times <- c()
  while (length(times) < 9 && sum(times) < 3) {
    set.seed(1)
    start <- Sys.time()
    answer <- job()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  c(min(times) * max(1, attr(job, "scale")), answer)
}

loads <- function(package) suppressMessages(requireNamespace(package, quietly = TRUE))
print_fields <- function(...) cat(paste(c(...), collapse = "\t"), "\n", sep = "")

workload <- commandArgs(TRUE)
if (length(workload) == 0) {
  print_fields("R", format(getRversion()))
  for (package in c("lrstat", "graphicalMCP", "gsDesign", "rpact", "gMCPLite", "wpgsd", "adagraph", "mvtnorm")) {
    print_fields(package, if (loads(package)) format(packageVersion(package)) else NA)
  }
} else {
  jobs <- jobs_of(workload)
  for (peer in names(jobs)) {
    if (all(sapply(strsplit(peer, " with ")[[1]], loads))) print_fields(peer, measure(jobs[[peer]]))
  }
}
