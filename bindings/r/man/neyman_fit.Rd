\name{neyman_fit}
\alias{neyman_fit}
\alias{neyman_load}
\alias{neyman_resume}
\alias{neyman_table}
\title{Find the Clusters in Points, Spikes or Documents}
\description{
  \code{neyman_fit} runs the \command{neyman} command on the data and reads its results. \code{neyman_load} reads a
  results folder, \code{neyman_resume} finishes an interrupted fit or extends a finished one, and \code{neyman_table}
  reads any other table of the results.
}
\usage{
neyman_fit(data, ..., out = NULL)
neyman_load(folder)
neyman_resume(fit, ...)
neyman_table(fit, name)
}
\arguments{
  \item{data}{A data frame, a matrix with a row for each point, a \code{ppp} of \pkg{spatstat}, a file's path, or the
    paths of replicates. A \code{ppp} brings its window and its marks.}
  \item{\dots}{The command's flags in snake case, such as \code{max_sweeps = 2000} or \code{quiet = TRUE}.
    \code{\link{neyman_settings}} lists those of the model and the sampler. A window is a list of ranges or an
    \code{owin}. A map is a path, a data frame of cell centres or an \code{im}, and \code{covariates} may be a named list
    of them.}
  \item{out}{A folder in which to keep the results. By default they last until \R ends.}
  \item{folder}{A results folder.}
  \item{fit}{A fit. \code{neyman_resume} also takes its folder.}
  \item{name}{A table, such as \code{"templates"}.}
}
\details{
  The command is the \file{cli.js} that the environment variable \env{NEYMAN} names, or else \command{neyman} on the
  \env{PATH}. It needs Node 20.19 or later.

  Notes and progress are messages. Warnings have the class \code{neyman_warning}, and errors \code{neyman_error}, with
  \code{neyman_input_error} if the data or a setting was refused. An interrupt saves the chains in \code{out}.
}
\value{
  \code{neyman_table} gives a data frame. The others give a list of class \code{neyman_fit}:
  \item{points}{The input's rows, with \code{cluster} (0 is the background) and its \code{probability}.}
  \item{events}{One row for each cluster, largest first.}
  \item{draws}{The scalars of each kept draw, as a \code{draws_df} of \pkg{posterior}.}
  \item{summary}{The posterior, verdicts, checks and warnings.}
  \item{config}{Every setting that was used.}
  \item{report}{The path of the report, for \code{\link[utils]{browseURL}}.}
  \item{folder}{Where the files are.}
  \item{data}{The input as a data frame, unless it was a file.}
}
\seealso{\code{\link{plot.neyman_fit}}}
\examples{
if (nzchar(Sys.getenv("NEYMAN")) || nzchar(Sys.which("neyman"))) {
  window <- list(c(0, 0.3), c(0, 1))
  points <- neyman_simulate(window = window)
  # These chains are too short to trust, as a warning says. Leave the lengths out for a real fit.
  fit <- neyman_fit(points[c("x", "y")], window = window, chains = 2, warmup = 20, samples = 20)
  print(summary(fit))
  plot(fit)
}
}
