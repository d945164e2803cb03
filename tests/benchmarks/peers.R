# Times one workload in each R package that is installed, and prints "package<TAB>seconds".
workload <- commandArgs(TRUE)[1]
m <- as.integer(regmatches(workload, regexpr("[0-9]+", workload)))
i <- seq_len(m) - 1
w <- (1 + i %% 3) / sum(1 + i %% 3)
G <- outer(i, i, function(a, b) (1 + (3 * a + 5 * b) %% 7) * (a != b))
G <- G / rowSums(G)
p <- 0.001 * (i + 1)
equal <- 0.5 + 0.5 * diag(m)
corr <- if (workload == "general8") 0.7^abs(outer(i, i, "-")) else equal
one_family <- matrix(1, 1, m)

draw <- function() {
  z <- mvtnorm::rmvnorm(1e5, rep(qnorm(0.975) + qnorm(0.8), m), equal)
  pnorm(z, lower.tail = FALSE)
}

lrstat_job <- function() {
  switch(workload,
    scheme16 = function() lrstat::fwgtmat(w, G),
    shortcut200 = function() lrstat::fadjpbon(w, G, p / 500),
    dunnett10 = ,
    general8 = function() lrstat::fadjpdun(lrstat::fwgtmat(w, G), p, one_family, corr),
    power8_bonferroni = function() colMeans(lrstat::fadjpbon(w, G, draw()) <= 0.025),
    power8_simes = function() {
      colMeans(lrstat::fadjpsim(lrstat::fwgtmat(w, G), draw(), one_family) <= 0.025)
    }
  )
}

graphicalMCP_job <- function() {
  graph <- graphicalMCP::graph_create(w, G)
  power <- function(...) {
    graphicalMCP::graph_calculate_power(graph, power_marginal = rep(0.8, m), sim_corr = equal, sim_n = 1e5, ...)
  }
  switch(workload,
    scheme16 = function() graphicalMCP::graph_generate_weights(graph),
    shortcut200 = NULL, # Its check of the input lists all intersections.
    dunnett10 = ,
    general8 = function() {
      graphicalMCP::graph_test_closure(graph, p, test_types = "parametric", test_corr = list(corr))
    },
    power8_bonferroni = function() power(),
    power8_simes = function() power(test_types = "simes"),
    power8_parametric = function() {
      block <- equal[1:4, 1:4]
      power(test_groups = list(1:4, 5:8), test_types = rep("parametric", 2), test_corr = list(block, block))
    }
  )
}

# Sequential p-values from gsDesign, then the graph test of gMCPLite.
gsDesign_job <- function() {
  if (workload != "sequential6" || !requireNamespace("gMCPLite", quietly = TRUE)) return(NULL)
  function() {
    design <- gsDesign::gsDesign(k = 3, test.type = 1, sfu = gsDesign::sfLDOF)
    sequential <- sapply(p, function(x) {
      gsDesign::sequentialPValue(design, 1:3, qnorm(1 - x * c(4, 2, 1)), usTime = (1:3) / 3)
    })
    gMCPLite::gMCP(gMCPLite::matrix2graph(G, w), sequential, alpha = 0.025)
  }
}

# The best of nine runs, or of as many as start within five seconds.
best_time <- function(job) {
  times <- c()
  while (length(times) < 9 && sum(times) < 5) {
    start <- Sys.time()
    job()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  min(times)
}

for (package in c("lrstat", "graphicalMCP", "gsDesign")) {
  if (!requireNamespace(package, quietly = TRUE)) next
  job <- get(paste0(package, "_job"))()
  if (!is.null(job)) cat(package, " ", format(packageVersion(package)), "\t", best_time(job), "\n", sep = "")
}
