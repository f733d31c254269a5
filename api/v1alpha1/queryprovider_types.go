package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Engine is the kind of database that a provider runs.
// +kubebuilder:validation:Enum=PostgreSQL;MySQL;HTTP;Trino
type Engine string

// The engines.
const (
	EnginePostgreSQL Engine = "PostgreSQL"
	EngineMySQL      Engine = "MySQL"
	EngineHTTP       Engine = "HTTP"
	EngineTrino      Engine = "Trino"
)

// TLSMode is how a connection is protected.
// +kubebuilder:validation:Enum=VerifyFull;Require;Disable
type TLSMode string

// The TLS modes.
const (
	TLSVerifyFull TLSMode = "VerifyFull"
	TLSRequire    TLSMode = "Require"
	TLSDisable    TLSMode = "Disable"
)

// Staging is a folder or a bucket that both Spotcheck and Trino can reach. Rows go there as Parquet on their way into a table.
// +kubebuilder:validation:XValidation:rule="has(self.path) != has(self.bucket)",message="set exactly one of path and bucket"
type Staging struct {
	// Database is the catalog.schema in which a table over those files is declared for a moment. The catalog must be a Hive one.
	// +kubebuilder:validation:MaxLength=128
	// +kubebuilder:validation:Pattern=`^[^.\x00]+\.[^\x00]+$`
	Database string `json:"database"`

	// Location is the place as Trino names it, such as s3://lake/staging.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	Location string `json:"location"`

	// Path is the place as a folder under <data-root>/<namespace>/.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=1024
	// +optional
	Path string `json:"path,omitempty"`

	// Bucket is the place as a bucket, with the folder as its key. Its Secret needs the rights to write and delete there.
	// +optional
	Bucket *BucketSource `json:"bucket,omitempty"`
}

// QueryProviderSpec says how to reach a database.
// +kubebuilder:validation:XValidation:rule="self.engine == 'HTTP' || has(self.database)",message="database is required for PostgreSQL and MySQL, and for Trino"
// +kubebuilder:validation:XValidation:rule="self.engine != 'Trino' || !has(self.database) || self.database.matches('^[^.]+[.].+$')",message="the database of a Trino is catalog.schema"
// +kubebuilder:validation:XValidation:rule="self.engine == 'Trino' || !has(self.staging)",message="staging is only for Trino"
// +kubebuilder:validation:XValidation:rule="self.engine == 'HTTP' || !has(self.publicKey)",message="publicKey is only for HTTP: the provider runs spotcheck provider --database in front of its database"
type QueryProviderSpec struct {
	// Engine is PostgreSQL, MySQL (MariaDB too), Trino, or HTTP for Spotcheck's own protocol.
	Engine Engine `json:"engine"`

	// Address is host:port, with no scheme. The port defaults to the engine's usual one.
	// +kubebuilder:validation:MaxLength=300
	// +kubebuilder:validation:XValidation:rule=`self.matches('^([A-Za-z0-9_][-A-Za-z0-9_.]*|\\[[0-9A-Fa-f:.]+\\])(:[0-9]{1,5})?$')`,message="must be host:port, with no scheme or path"
	Address string `json:"address"`

	// Database is the database to use, or for Trino catalog.schema. HTTP has none.
	// +kubebuilder:validation:MaxLength=64
	// +kubebuilder:validation:Pattern=`^[^\x00]+$`
	// +optional
	Database string `json:"database,omitempty"`

	// SecretRef names a Secret with username and password, or for HTTP with token, and optionally ca.crt.
	// For Trino it may also hold a token, or a username alone.
	SecretRef Reference `json:"secretRef"`

	// TLS is VerifyFull, which checks the certificate and the host name, Require, which only encrypts, or Disable.
	// +kubebuilder:default=VerifyFull
	// +optional
	TLS TLSMode `json:"tls,omitempty"`

	// PublicKey is the line of the provider's .pub file. With it, the provider must sign the terms, what it holds and each answer.
	// +kubebuilder:validation:MaxLength=400
	// +kubebuilder:validation:XValidation:rule="!self.contains('PRIVATE+KEY+')",message="is a private key, which only the provider may have: use the .pub file"
	// +optional
	PublicKey string `json:"publicKey,omitempty"`
	// Staging makes Spotcheck load a Trino from Parquet files. Without it rows are sent in INSERT statements, which is far slower.
	// +optional
	Staging *Staging `json:"staging,omitempty"`
}

// PendingAudit is an audit that a provider has not served.
type PendingAudit struct {
	// ID is what an AuditWaiver names it by.
	// +optional
	ID string `json:"id,omitempty"`
	// Contract is the contract that the query ran under.
	Contract string `json:"contract"`
	// Query is the query whose answer is being audited.
	Query string `json:"query"`
	// Since is when the provider first failed to serve it.
	Since metav1.Time `json:"since"`
	// Deadline is how long it may keep the audit waiting. Time counts only while a fault on your side is ruled out.
	Deadline string `json:"deadline"`
}

// QueryProviderStatus is what was last seen of a provider.
type QueryProviderStatus struct {
	Observed `json:",inline"`

	// Dialect is the SQL that it speaks: postgresql, mysql, mariadb, trino or duckdb.
	// +optional
	Dialect string `json:"dialect,omitempty"`

	// PendingAudits are the first of the audits for which it is contained. It gets no new queries while there are any.
	// +optional
	PendingAudits []PendingAudit `json:"pendingAudits,omitempty"`
}

// QueryProvider is a database that someone else runs.
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=qp,categories=spotcheck
// +kubebuilder:printcolumn:name=Engine,type=string,JSONPath=`.spec.engine`
// +kubebuilder:printcolumn:name=Address,type=string,JSONPath=`.spec.address`
// +kubebuilder:printcolumn:name=Ready,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name=Message,type=string,priority=1,JSONPath=`.status.conditions[?(@.type=="Ready")].message`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type QueryProvider struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec QueryProviderSpec `json:"spec"`
	// +kubebuilder:default={observedGeneration:-1}
	// +optional
	Status QueryProviderStatus `json:"status,omitzero"`
}

// QueryProviderList is a list of QueryProvider.
// +kubebuilder:object:root=true
type QueryProviderList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []QueryProvider `json:"items"`
}
