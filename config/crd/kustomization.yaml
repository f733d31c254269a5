resources:
- bases/spotcheck.dev_auditrequests.yaml
- bases/spotcheck.dev_auditwaivers.yaml
- bases/spotcheck.dev_outsourceddatasets.yaml
- bases/spotcheck.dev_outsourcedqueries.yaml
- bases/spotcheck.dev_penalties.yaml
- bases/spotcheck.dev_queryproviders.yaml
- bases/spotcheck.dev_verificationcontracts.yaml
