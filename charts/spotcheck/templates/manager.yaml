{{- /* The pod is that of config/manager, with the values laid over it. */}}
{{- $name := .Release.Name }}
{{- $v := .Values }}
{{- if and (gt (int $v.replicas) 1) (not $v.store.url) }}{{ fail "more than one replica needs store.url" }}{{ end }}
{{- if and $v.shard (not $v.store.url) }}{{ fail "shards must share a store: set store.url" }}{{ end }}
{{- $pod := (.Files.Get "generated/manager.yaml" | fromYaml).spec.template.spec }}
{{- $container := first $pod.containers }}

{{- $args := list "manager" "--leader-elect" "--metrics-bind-address=:8443" (print "--store=" ($v.store.url | default "file:///store")) }}
{{- $args = append $args (print "--results-url=" ($v.resultsURL | default (printf "https://%s-results.%s.svc:8082" $name .Release.Namespace))) }}
{{- with $v.namespaces }}{{ $args = append $args (print "--namespace=" (join "," .)) }}{{ end }}
{{- $quotas := $v.quotas | default dict }}
{{- if hasKey $quotas "audits" }}{{ $args = append $args (print "--namespace-audits=" (int $quotas.audits)) }}{{ end }}
{{- with $quotas.scratch }}{{ $args = append $args (print "--namespace-scratch-size=" .) }}{{ end }}
{{- with $quotas.results }}{{ $args = append $args (print "--namespace-results-size=" .) }}{{ end }}
{{- with $quotas.uploads }}{{ $args = append $args (print "--namespace-uploads-size=" .) }}{{ end }}
{{- $scratch := $v.scratchSize | default "20Gi" }}
{{- $args = append $args (print "--scratch-size=" $scratch) }}
{{- with $v.shard }}{{ $args = append $args (print "--watch-label-selector=" .) }}{{ end }}

{{- $claims := dict }}
{{- if not $v.store.url }}{{ $_ := set $claims "store" $v.store }}{{ end }}
{{- if $v.data.enabled }}{{ $_ := set $claims "data" $v.data }}{{ $args = append $args "--data-root=/data" }}{{ end }}
{{- $volumes := list (dict "name" "tmp" "emptyDir" (dict "sizeLimit" $scratch)) }}
{{- $mounts := list (dict "name" "tmp" "mountPath" "/tmp") }}
{{- $ports := dict "results" 8082 "metrics" 8443 }}
{{- with $v.resultsTLSSecret }}
{{- $args = append $args "--results-cert-dir=/results-tls" }}
{{- $volumes = append $volumes (dict "name" "results-tls" "secret" (dict "secretName" .)) }}
{{- $mounts = append $mounts (dict "name" "results-tls" "mountPath" "/results-tls" "readOnly" true) }}
{{- end }}
{{- $gateway := $v.gateway | default dict }}
{{- if $gateway.enabled }}
{{- $_ := set $ports "gateway" 5432 }}
{{- $args = append $args "--gateway-bind-address=:5432" }}
{{- if $gateway.allowPlaintext }}{{ $args = append $args "--gateway-allow-plaintext" }}{{ end }}
{{- with $gateway.tlsSecret }}
{{- $args = append $args "--gateway-cert-dir=/gateway-tls" }}
{{- $volumes = append $volumes (dict "name" "gateway-tls" "secret" (dict "secretName" .)) }}
{{- $mounts = append $mounts (dict "name" "gateway-tls" "mountPath" "/gateway-tls" "readOnly" true) }}
{{- end }}
{{- end }}
{{- range $volume, $claim := $claims }}
{{- $volumes = append $volumes (dict "name" $volume "persistentVolumeClaim" (dict "claimName" ($claim.existingClaim | default (print $name "-" $volume)))) }}
{{- $mounts = append $mounts (dict "name" $volume "mountPath" (print "/" $volume)) }}
{{- if not $claim.existingClaim }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: {{ $name }}-{{ $volume }}
  namespace: {{ $.Release.Namespace | quote }}
  annotations: {helm.sh/resource-policy: keep}
spec:
  accessModes: [ReadWriteOnce]
  {{- with $claim.storageClass }}
  storageClassName: {{ . }}
  {{- end }}
  resources:
    requests: {storage: {{ $claim.size }}}
{{- end }}
{{- end }}

{{- range $field, $value := dict "image" (include "spotcheck.image" .) "args" (concat $args $v.extraArgs) "envFrom" $v.envFrom "resources" $v.resources "volumeMounts" $mounts }}
{{- $_ := set $container $field $value }}
{{- end }}
{{- range $field, $value := dict "serviceAccountName" (print $name "-manager") "volumes" $volumes "imagePullSecrets" $v.imagePullSecrets "nodeSelector" $v.nodeSelector "tolerations" $v.tolerations }}
{{- $_ := set $pod $field $value }}
{{- end }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: {{ $name }}-manager, namespace: {{ .Release.Namespace | quote }}}
spec:
  replicas: {{ $v.replicas }}
  # Only this strategy waits until the old pods are gone. An old manager may not be able to read what a new one writes.
  strategy: {type: Recreate}
  selector:
    matchLabels: {{ include "spotcheck.selector" . }}
  template:
    metadata:
      labels: {{ include "spotcheck.selector" . }}
    spec: {{- toYaml $pod | nindent 6 }}
{{- range $port, $number := $ports }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}-{{ $port }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: {{ $port }}}
spec:
  selector: {{ include "spotcheck.selector" $ }}
  {{- if eq $port "gateway" }}
  sessionAffinity: ClientIP # a cancel request is a second connection, and must reach the same replica
  {{- end }}
  ports:
  - {name: {{ $port }}, port: {{ $number }}, targetPort: {{ $port }}}
{{- end }}
