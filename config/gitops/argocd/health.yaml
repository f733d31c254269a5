# Merge this into Argo CD's own ConfigMap. Each kind has a key of its own, so your other customizations stay as they are:
#   kubectl -n argocd patch configmap argocd-cm --patch-file health.yaml
data:
  resource.customizations.health.spotcheck.dev_QueryProvider: &health |
    if obj.kind == "Penalty" then
      if obj.spec.resolution == "Open" or obj.spec.resolution == "Disputed" then
        return {status = "Degraded", message = obj.spec.providerRef.name .. " owes " .. obj.spec.amount}
      end
      return {status = "Healthy", message = obj.spec.resolution}
    end
    if obj.status == nil or obj.status.conditions == nil or obj.status.observedGeneration ~= obj.metadata.generation then
      return {status = "Progressing", message = "Waiting for the manager"}
    end
    local conditions = {}
    for _, condition in ipairs(obj.status.conditions) do
      conditions[condition.type] = condition
    end
    local ready = conditions.Ready
    if conditions.Stalled ~= nil then
      return {status = "Degraded", message = ready.message}
    elseif ready.reason == "Suspended" then
      return {status = "Suspended", message = ready.message}
    elseif ready.status == "True" then
      return {status = "Healthy", message = ready.message}
    end
    return {status = "Progressing", message = ready.message}
  resource.customizations.health.spotcheck.dev_OutsourcedDataset: *health
  resource.customizations.health.spotcheck.dev_VerificationContract: *health
  resource.customizations.health.spotcheck.dev_OutsourcedQuery: *health
  resource.customizations.health.spotcheck.dev_Penalty: *health
  resource.customizations.health.spotcheck.dev_AuditWaiver: *health
  resource.customizations.health.spotcheck.dev_AuditRequest: *health
