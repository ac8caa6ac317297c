# The R peers, as a server for r_peers.py. It reads one command a line:
#   has PACKAGE | load FOLDER | time PEER AXES CALLS
# A map's peer goes from the table to inertias and both sets of principal coordinates, and a test's
# to its statistic and p-value.

tolerance <- 1e-8 # The residual that chimap promises.

# The uncentred matrix stays sparse, so the solver's own compiled product is used. Its first axis
# is the trivial one.
by_sparse_svd <- function(table, solve) {
  rows <- Matrix::rowSums(table)
  columns <- Matrix::colSums(table)
  table@x <- table@x * (1 / sqrt(rows))[table@i + 1L] * rep.int(1 / sqrt(columns), diff(table@p))
  fit <- solve(table)
  sigma <- fit$d[-1]
  principal <- function(vectors, totals) {
    vectors[, -1] * outer(sqrt(sum(totals) / totals), sigma)
  }
  list(sigma^2, principal(fit$u, rows), principal(fit$v, columns))
}

stretch <- function(standard, sigma) standard * rep(sigma, each = nrow(standard))

# The last columns of the table are the predictors.
by_vegan_anova <- function(table, count, processes) {
  own <- seq_len(ncol(table) - count)
  species <- table[, own]
  predictors <- table[, -own]
  test <- anova(vegan::cca(species ~ predictors), permutations = 999, parallel = processes)
  list(test$F[1], test$`Pr(>F)`[1])
}

# The last columns of the table are the candidates. It gives the selected ones, counted from 0.
by_vegan_selection <- function(table, count) {
  own <- seq_len(ncol(table) - count)
  # ordiR2step refits its models in the global environment, and calls cca by its plain name.
  suppressMessages(library(vegan))
  species <<- table[, own]
  candidates <<- as.data.frame(table[, -own])
  set.seed(1)
  fit <- ordiR2step(cca(species ~ 1, candidates), cca(species ~ ., candidates), trace = FALSE)
  list(match(labels(terms(fit)), names(candidates)) - 1)
}

peers <- list(
  ordiR2step = by_vegan_selection,
  decorana = function(table, axes) {
    fit <- vegan::decorana(table)
    list(fit$evals.decorana, apply(fit$rproj, 2, max))
  },
  chisq.test = function(table, axes) {
    test <- chisq.test(table, simulate.p.value = TRUE, B = 9999)
    list(test$statistic, test$p.value)
  },
  anova1 = function(table, count) by_vegan_anova(table, count, 1),
  anova2 = function(table, count) by_vegan_anova(table, count, 2),
  ca = function(table, axes) {
    fit <- ca::ca(table)
    list(fit$sv^2, stretch(fit$rowcoord, fit$sv), stretch(fit$colcoord, fit$sv))
  },
  vegan = function(table, axes) {
    fit <- vegan::cca(table)$CA
    list(fit$eig, stretch(fit$u, sqrt(fit$eig)), stretch(fit$v, sqrt(fit$eig)))
  },
  RSpectra = function(table, axes) {
    by_sparse_svd(table, function(a) RSpectra::svds(a, axes + 1, opts = list(tol = tolerance)))
  },
  irlba = function(table, axes) {
    by_sparse_svd(table, function(a) irlba::irlba(a, axes + 1, tol = tolerance))
  }
)

read_part <- function(name, type) {
  path <- file.path(folder, name)
  readBin(path, type, file.size(path))
}

load_table <- function() {
  shape <- read_part("shape", "integer")
  values <- read_part("values", "double")
  if (!file.exists(file.path(folder, "indices"))) {
    return(matrix(values, shape[1], shape[2]))
  }
  Matrix::sparseMatrix(
    i = read_part("indices", "integer"), p = read_part("offsets", "integer"), x = values,
    dims = shape, index1 = FALSE
  )
}

input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  words <- strsplit(line, "\t")[[1]]
  reply <- 0
  if (words[1] == "has") {
    reply <- as.integer(suppressMessages(requireNamespace(words[2], quietly = TRUE)))
  } else if (words[1] == "load") {
    folder <- words[2]
    table <- load_table()
  } else {
    peer <- peers[[words[2]]]
    axes <- as.integer(words[3])
    calls <- as.integer(words[4])
    invisible(gc())
    start <- Sys.time()
    for (call in seq_len(calls)) answer <- peer(table, axes)
    reply <- as.double(Sys.time() - start, units = "secs") / calls
    for (k in seq_along(answer)) {
      writeBin(as.double(answer[[k]]), file.path(folder, paste0("answer", k)))
    }
  }
  cat(format(reply, digits = 10), "\n")
  flush(stdout())
}
