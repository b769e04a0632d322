/* results.h - from the hits of a search to its tables and notes. */
#ifndef PX_ANALYSES_MPC_IDENTIFY_RESULTS_H
#define PX_ANALYSES_MPC_IDENTIFY_RESULTS_H

#include "engine/analyses/mpc/identify/searched.h"

PX_MUST_CHECK px_status px_report_identifications(px_job *job, const px_searched_spectra *searched,
                                                  px_identifications **out);

#endif
