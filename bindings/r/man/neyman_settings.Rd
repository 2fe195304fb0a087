\name{neyman_settings}
\alias{neyman_settings}
\alias{neyman_simulate}
\title{List the Settings, or Draw a Data Set}
\description{
  \code{neyman_settings} asks the installed command for its settings. \code{neyman_simulate} draws a data set.
}
\usage{
neyman_settings()
neyman_simulate(...)
}
\arguments{
  \item{\dots}{The flags of \command{neyman simulate} in snake case.}
}
\value{
  A data frame: of each \code{setting} and its \code{description}, or of points with their true \code{cluster}.
}
