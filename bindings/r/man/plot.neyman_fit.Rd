\name{plot.neyman_fit}
\alias{plot.neyman_fit}
\alias{print.neyman_fit}
\alias{summary.neyman_fit}
\alias{predict.neyman_fit}
\alias{as_draws.neyman_fit}
\title{Show a Fit, and Predict from It}
\description{
  \code{plot} colours the points by cluster, with the background in grey. \code{print} says which answers can be
  trusted, and \code{summary} adds each scalar's mean, interval and diagnostics. \code{predict} gives the intensity at
  new rows or on a grid.
}
\usage{
\method{plot}{neyman_fit}(x, columns = NULL, ...)
\method{print}{neyman_fit}(x, ...)
\method{summary}{neyman_fit}(object, ...)
\method{predict}{neyman_fit}(object, newdata = NULL, ...)
\method{as_draws}{neyman_fit}(x, ...)
}
\arguments{
  \item{x, object}{A fit from \code{\link{neyman_fit}}.}
  \item{columns}{The two columns of \code{x$points} to draw. By default the first two axes, or time and the neuron.}
  \item{newdata}{Rows in any form that \code{neyman_fit} takes.}
  \item{\dots}{For \code{plot}, graphical parameters. For \code{predict}, the flags of \command{neyman predict} in snake
    case.}
}
\value{
  \code{summary} gives a list whose \code{posterior} is a data frame, \code{predict} a data frame, and \code{as_draws}
  a \code{draws_df}. \code{plot} and \code{print} give the fit, invisibly.
}
