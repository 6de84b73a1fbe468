#include "analyzer/cycles/violation.h"

bool event_is_waived(Analysis *analysis, EventId event)
{
    if (!analysis->options.waives)
        return false;
    EndpointId endpoint = analysis_endpoint(analysis, event);
    return analysis->options.waives(analysis->options.waives_context,
                                    &analysis->endpoints.at[endpoint]);
}
