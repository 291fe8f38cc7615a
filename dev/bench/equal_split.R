# Prints the seconds that spatstat takes for the discontinuous quartic estimate at 20 m steps.
suppressMessages(library(spatstat))
given <- commandArgs(trailingOnly = TRUE)
events <- read.table(given[1])
segments <- read.table(given[2])

ends <- data.frame(x = c(segments$V1, segments$V3), y = c(segments$V2, segments$V4))
places <- paste(ends$x, ends$y)
nodes <- ends[!duplicated(places), ]
edges <- matrix(match(places, unique(places)), ncol = 2)
edges <- unique(t(apply(edges[edges[, 1] != edges[, 2], ], 1, sort)))
window <- owin(range(nodes$x) + c(-1, 1), range(nodes$y) + c(-1, 1))
network <- linnet(ppp(nodes$x, nodes$y, window), edges = edges, sparse = TRUE, warn = FALSE)
pattern <- lpp(data.frame(x = events$V1, y = events$V2), network)

cat(system.time(densityEqualSplit(
  pattern, sigma = as.numeric(given[3]) / sqrt(7), kernel = "biweight", continuous = FALSE,
  eps = 20, verbose = FALSE
))[["elapsed"]])
