---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: outsourceddatasets.spotcheck.dev
spec:
  group: spotcheck.dev
  names:
    categories:
    - spotcheck
    kind: OutsourcedDataset
    listKind: OutsourcedDatasetList
    plural: outsourceddatasets
    shortNames:
    - ods
    singular: outsourceddataset
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .status.version
      name: Version
      type: string
    - jsonPath: .status.snapshot
      name: Snapshot
      priority: 1
      type: integer
    - description: Rows of the first table
      jsonPath: .status.tables[0].rows
      name: Rows
      type: integer
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: OutsourcedDataset is tables that Spotcheck signs row by row and
          loads at providers.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: OutsourcedDatasetSpec says what to publish, and to whom.
            properties:
              addedTables:
                description: |-
                  AddedTables are those that kubectl spotcheck publish has added to the dataset. They are apart from tables, so that applying
                  a manifest again leaves them alone. If both have a name, the entry in tables counts.
                items:
                  description: Table is one table to publish.
                  properties:
                    columns:
                      description: Columns gives types to some or all of its columns.
                        The rest are inferred.
                      items:
                        description: DeclaredColumn gives a column its type.
                        properties:
                          name:
                            description: Name is the column's name, in any case.
                            maxLength: 255
                            minLength: 1
                            type: string
                          type:
                            description: |-
                              Type is boolean, smallint, integer, bigint, numeric(p,s), double precision, text, date, time, timestamp,
                              timestamptz, interval, uuid, bytea, json or jsonb. A value that does not fit is an error: nothing is rounded.
                            maxLength: 64
                            minLength: 1
                            type: string
                        required:
                        - name
                        - type
                        type: object
                      maxItems: 1000
                      type: array
                      x-kubernetes-list-map-keys:
                      - name
                      x-kubernetes-list-type: map
                    exclude:
                      description: Exclude names columns of the source to leave out.
                      items:
                        maxLength: 255
                        minLength: 1
                        type: string
                      maxItems: 1000
                      type: array
                      x-kubernetes-list-type: set
                    include:
                      description: |-
                        Include names the only columns of the source to publish. Without it, a column that appears in a database's table after that
                        was first read stays home, until columns, rename or exclude names it.
                      items:
                        maxLength: 255
                        minLength: 1
                        type: string
                      maxItems: 1000
                      minItems: 1
                      type: array
                      x-kubernetes-list-type: set
                    indexes:
                      description: Indexes are made at each PostgreSQL or MySQL provider,
                        besides one on the key.
                      items:
                        description: Index is an index on a table.
                        properties:
                          columns:
                            description: Columns are its columns, in order.
                            items:
                              maxLength: 255
                              minLength: 1
                              type: string
                            maxItems: 16
                            minItems: 1
                            type: array
                            x-kubernetes-list-type: atomic
                        required:
                        - columns
                        type: object
                      maxItems: 32
                      type: array
                      x-kubernetes-list-type: atomic
                    key:
                      description: |-
                        Key names the columns that identify a row. They must be unique, and never NULL. A query that groups by them may select the
                        table's other columns. The default is a database source's primary key.
                      items:
                        maxLength: 255
                        minLength: 1
                        type: string
                      maxItems: 16
                      type: array
                      x-kubernetes-list-type: atomic
                    name:
                      description: Name is what queries call it, in any case.
                      maxLength: 52
                      pattern: ^[A-Za-z_][A-Za-z0-9_]*$
                      type: string
                    rename:
                      additionalProperties:
                        type: string
                      description: Rename maps names in the source to new names. The
                        field columns uses the new names.
                      maxProperties: 1000
                      type: object
                    source:
                      description: Source is where its rows come from.
                      properties:
                        blankLines:
                          description: BlankLines says whether to Keep the empty lines
                            in a file of one column, as NULLs, or to Skip them.
                          enum:
                          - Keep
                          - Skip
                          type: string
                        bucket:
                          description: Bucket is such files in a bucket.
                          properties:
                            account:
                              description: Account is the Azure storage account.
                              pattern: ^[a-z0-9]{3,24}$
                              type: string
                            endpoint:
                              description: Endpoint is the URL of a server other than
                                the service's own.
                              maxLength: 300
                              pattern: ^https?://[^/@\s]+/?$
                              type: string
                            key:
                              description: Key is the object's key, or a glob.
                              maxLength: 1024
                              minLength: 1
                              type: string
                            name:
                              description: Name is the bucket's name, or on Azure
                                the container's.
                              pattern: ^[a-z0-9][-a-z0-9._]{1,61}[a-z0-9]$
                              type: string
                            region:
                              default: us-east-1
                              description: Region is an S3 bucket's region.
                              pattern: ^[-a-z0-9]{1,40}$
                              type: string
                            secretRef:
                              description: |-
                                SecretRef names a Secret. For S3 it has accessKeyID and secretAccessKey, and optionally sessionToken; for GCS,
                                serviceAccountKey; for Azure, accountKey or sasToken. Any may add ca.crt.
                                Without it the bucket is read anonymously. The operator's own credentials are never used.
                              properties:
                                name:
                                  description: Name is the object's name.
                                  maxLength: 253
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                  type: string
                              required:
                              - name
                              type: object
                            service:
                              description: Service is S3, which is the default, GCS
                                or Azure.
                              enum:
                              - S3
                              - GCS
                              - Azure
                              type: string
                          required:
                          - key
                          - name
                          type: object
                          x-kubernetes-validations:
                          - message: set account for Azure, and only for Azure
                            rule: has(self.account) == (has(self.service) && self.service
                              == 'Azure')
                        database:
                          description: Database is a table in a database of your own.
                          properties:
                            providerRef:
                              description: ProviderRef names the QueryProvider that
                                says how to reach the database. It is only read from.
                              properties:
                                name:
                                  description: Name is the object's name.
                                  maxLength: 253
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                  type: string
                              required:
                              - name
                              type: object
                            publication:
                              description: |-
                                Publication names a PostgreSQL publication that has the table. With updates: InPlace, changes are then read from the
                                database's log, through a replication slot that Spotcheck makes and drops. The login needs the attribute REPLICATION.
                              pattern: ^[^\x00]{1,63}$
                              type: string
                            schema:
                              description: Schema is the table's schema, if it is
                                not the default one.
                              pattern: ^[^\x00]{1,64}$
                              type: string
                            table:
                              description: Table is the name of the table or view.
                              pattern: ^[^\x00]{1,64}$
                              type: string
                            visibleRowsOnly:
                              description: VisibleRowsOnly publishes the rows that
                                a row-level policy shows this login. Without it such
                                a table is refused.
                              type: boolean
                          required:
                          - providerRef
                          - table
                          type: object
                        dateOrder:
                          description: DateOrder says whether 03/04/2024 has the day
                            (DMY) or the month (MDY) first.
                          enum:
                          - DMY
                          - MDY
                          type: string
                        decimalSeparator:
                          description: DecimalSeparator is "." or ",". The other is
                            then read as a thousands separator.
                          pattern: ^[.,]$
                          type: string
                        delimiter:
                          description: Delimiter is the one ASCII character between
                            fields.
                          pattern: ^[\x01-\x09\x0b\x0c\x0e-\x21\x23-\x7e]$
                          type: string
                        encoding:
                          description: Encoding is the IANA name of a file's character
                            set, such as Windows-1252. The default is UTF-8, or what
                            a byte order mark says.
                          maxLength: 64
                          type: string
                        format:
                          description: Format overrides what the file's name and first
                            bytes suggest.
                          enum:
                          - CSV
                          - TSV
                          - JSONLines
                          - Parquet
                          - XLSX
                          type: string
                        headerLine:
                          description: HeaderLine is the line, counting from 1, that
                            names the columns. With 0 they are column1, column2 and
                            so on.
                          format: int32
                          maximum: 1000000
                          minimum: 0
                          type: integer
                        nullValues:
                          description: NullValues are the texts that stand for NULL,
                            besides an empty field.
                          items:
                            maxLength: 64
                            type: string
                          maxItems: 32
                          type: array
                          x-kubernetes-list-type: atomic
                        path:
                          description: 'Path is a file or a glob under <data-root>/<namespace>/:
                            CSV, TSV, JSON Lines, Parquet or XLSX, gzipped or not.'
                          maxLength: 1024
                          minLength: 1
                          type: string
                        pollInterval:
                          description: |-
                            PollInterval is how often the source is looked at, with updates: InPlace. The default is 2s for a path, 10s for a bucket,
                            and 30s for a database, whose table is read whole each time unless it names a publication. The tables of one database are
                            read together, at the shortest of their intervals.
                          maxLength: 32
                          type: string
                          x-kubernetes-validations:
                          - message: must be a duration of at least 1s, such as 5m
                            rule: duration(self) >= duration('1s')
                        quoting:
                          description: 'Quoting says how a value holds a delimiter
                            or a line break: in Double quotes, after a Backslash as
                            in PostgreSQL''s COPY, or None.'
                          enum:
                          - Double
                          - Backslash
                          - None
                          type: string
                        sheet:
                          description: Sheet names the sheet of a workbook, if several
                            have data.
                          maxLength: 128
                          type: string
                        totals:
                          description: Totals says whether to Keep or to Skip rows
                            that are labelled as totals.
                          enum:
                          - Keep
                          - Skip
                          type: string
                        upload:
                          description: Upload is a file that is sent to the manager.
                          properties:
                            name:
                              description: Name is the file's name, whose ending may
                                tell its format.
                              maxLength: 255
                              pattern: ^[^/]+$
                              type: string
                            sha256:
                              description: SHA256 is the digest of its bytes, in hex.
                              pattern: ^[0-9a-f]{64}$
                              type: string
                            size:
                              description: Size is how many bytes it has.
                              format: int64
                              minimum: 0
                              type: integer
                          required:
                          - name
                          - sha256
                          - size
                          type: object
                      type: object
                      x-kubernetes-validations:
                      - message: set exactly one of path, bucket and database, or
                          else upload
                        rule: '[has(self.path), has(self.bucket), has(self.database),
                          has(self.upload)].exists_one(x, x)'
                  required:
                  - name
                  - source
                  type: object
                maxItems: 64
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              eraseAfter:
                description: |-
                  EraseAfter is how soon a row that was changed or removed has left every provider and the store, with updates: InPlace.
                  Only a pending audit or an open Penalty keeps it longer. The default is 24h.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration of at least 1s, such as 24h
                  rule: duration(self) >= duration('1s')
              keySecretRef:
                description: |-
                  KeySecretRef names a Secret whose entry "key" holds at least 16 random bytes. Naming another rotates the key.
                  Without it a key is generated into the Secret <name>-spotcheck-key, which outlives the dataset.
                properties:
                  name:
                    description: Name is the object's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                required:
                - name
                type: object
              maxLag:
                anyOf:
                - type: integer
                - type: string
                description: |-
                  MaxLag is how old a table's rows may be, when it cannot be kept equal to its source, before queries of it fail. 0s is no limit.
                  The default is an hour, or ten of the table's polls if that is longer.
                maxLength: 32
                x-kubernetes-int-or-string: true
                x-kubernetes-validations:
                - message: must be 0, or a duration such as 1h
                  rule: 'type(self) == int ? self == 0 : duration(self) >= duration(''0s'')'
              providerRefs:
                description: ProviderRefs are the providers that get a copy.
                items:
                  description: Reference names an object in the same namespace.
                  properties:
                    name:
                      description: Name is the object's name.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      type: string
                  required:
                  - name
                  type: object
                maxItems: 32
                minItems: 1
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              resampling:
                description: Resampling says when and how the sample is drawn again.
                properties:
                  from:
                    description: |-
                      From is Source, or FullRead of a provider's copy. The default is the source files while they exist, and then a full read.
                      Decoys asks a provider for only the drawn rows and as many others. That is cheap, but it leaks:
                      a provider can pass sample tests by answering from just those rows.
                    enum:
                    - Source
                    - FullRead
                    - Decoys
                    type: string
                  interval:
                    description: Interval is the time between samples, such as 24h.
                      Without it a sample lasts until one is requested.
                    maxLength: 32
                    type: string
                    x-kubernetes-validations:
                    - message: must be a duration of at least 1s, such as 24h
                      rule: duration(self) >= duration('1s')
                type: object
              sampleCapacity:
                default: 100000
                description: SampleCapacity is how many rows are drawn from each table,
                  and so the most that a contract's sampleSize can use.
                format: int32
                maximum: 5000000
                minimum: 1
                type: integer
              schemas:
                description: Schemas each stand for all the tables of a database's
                  schema.
                items:
                  description: |-
                    Schema publishes the tables that a schema of your own database has when it is first read, each under its own name.
                    One that is created later stays home until it is listed in tables. An entry there also overrides how one of these is read.
                  properties:
                    exclude:
                      description: Exclude names tables to leave out.
                      items:
                        maxLength: 64
                        minLength: 1
                        type: string
                      maxItems: 1000
                      type: array
                      x-kubernetes-list-type: set
                    pollInterval:
                      description: PollInterval is as in a table's source.
                      maxLength: 32
                      type: string
                      x-kubernetes-validations:
                      - message: must be a duration of at least 1s, such as 5m
                        rule: duration(self) >= duration('1s')
                    providerRef:
                      description: ProviderRef names the QueryProvider that says how
                        to reach the database. It is only read from.
                      properties:
                        name:
                          description: Name is the object's name.
                          maxLength: 253
                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          type: string
                      required:
                      - name
                      type: object
                    publication:
                      description: |-
                        Publication names a PostgreSQL publication that has its tables. With updates: InPlace, changes are then read from the
                        database's log, through a replication slot that Spotcheck makes and drops. The login needs the attribute REPLICATION.
                      pattern: ^[^\x00]{1,63}$
                      type: string
                    schema:
                      description: Schema is the schema's name, if it is not the default
                        one.
                      pattern: ^[^\x00]{1,64}$
                      type: string
                    visibleRowsOnly:
                      description: VisibleRowsOnly publishes the rows that a row-level
                        policy shows this login. Without it such a table is refused.
                      type: boolean
                  required:
                  - providerRef
                  type: object
                maxItems: 16
                minItems: 1
                type: array
                x-kubernetes-list-type: atomic
              tables:
                description: Tables are published together, as one version.
                items:
                  description: Table is one table to publish.
                  properties:
                    columns:
                      description: Columns gives types to some or all of its columns.
                        The rest are inferred.
                      items:
                        description: DeclaredColumn gives a column its type.
                        properties:
                          name:
                            description: Name is the column's name, in any case.
                            maxLength: 255
                            minLength: 1
                            type: string
                          type:
                            description: |-
                              Type is boolean, smallint, integer, bigint, numeric(p,s), double precision, text, date, time, timestamp,
                              timestamptz, interval, uuid, bytea, json or jsonb. A value that does not fit is an error: nothing is rounded.
                            maxLength: 64
                            minLength: 1
                            type: string
                        required:
                        - name
                        - type
                        type: object
                      maxItems: 1000
                      type: array
                      x-kubernetes-list-map-keys:
                      - name
                      x-kubernetes-list-type: map
                    exclude:
                      description: Exclude names columns of the source to leave out.
                      items:
                        maxLength: 255
                        minLength: 1
                        type: string
                      maxItems: 1000
                      type: array
                      x-kubernetes-list-type: set
                    include:
                      description: |-
                        Include names the only columns of the source to publish. Without it, a column that appears in a database's table after that
                        was first read stays home, until columns, rename or exclude names it.
                      items:
                        maxLength: 255
                        minLength: 1
                        type: string
                      maxItems: 1000
                      minItems: 1
                      type: array
                      x-kubernetes-list-type: set
                    indexes:
                      description: Indexes are made at each PostgreSQL or MySQL provider,
                        besides one on the key.
                      items:
                        description: Index is an index on a table.
                        properties:
                          columns:
                            description: Columns are its columns, in order.
                            items:
                              maxLength: 255
                              minLength: 1
                              type: string
                            maxItems: 16
                            minItems: 1
                            type: array
                            x-kubernetes-list-type: atomic
                        required:
                        - columns
                        type: object
                      maxItems: 32
                      type: array
                      x-kubernetes-list-type: atomic
                    key:
                      description: |-
                        Key names the columns that identify a row. They must be unique, and never NULL. A query that groups by them may select the
                        table's other columns. The default is a database source's primary key.
                      items:
                        maxLength: 255
                        minLength: 1
                        type: string
                      maxItems: 16
                      type: array
                      x-kubernetes-list-type: atomic
                    name:
                      description: Name is what queries call it, in any case.
                      maxLength: 52
                      pattern: ^[A-Za-z_][A-Za-z0-9_]*$
                      type: string
                    rename:
                      additionalProperties:
                        type: string
                      description: Rename maps names in the source to new names. The
                        field columns uses the new names.
                      maxProperties: 1000
                      type: object
                    source:
                      description: Source is where its rows come from.
                      properties:
                        blankLines:
                          description: BlankLines says whether to Keep the empty lines
                            in a file of one column, as NULLs, or to Skip them.
                          enum:
                          - Keep
                          - Skip
                          type: string
                        bucket:
                          description: Bucket is such files in a bucket.
                          properties:
                            account:
                              description: Account is the Azure storage account.
                              pattern: ^[a-z0-9]{3,24}$
                              type: string
                            endpoint:
                              description: Endpoint is the URL of a server other than
                                the service's own.
                              maxLength: 300
                              pattern: ^https?://[^/@\s]+/?$
                              type: string
                            key:
                              description: Key is the object's key, or a glob.
                              maxLength: 1024
                              minLength: 1
                              type: string
                            name:
                              description: Name is the bucket's name, or on Azure
                                the container's.
                              pattern: ^[a-z0-9][-a-z0-9._]{1,61}[a-z0-9]$
                              type: string
                            region:
                              default: us-east-1
                              description: Region is an S3 bucket's region.
                              pattern: ^[-a-z0-9]{1,40}$
                              type: string
                            secretRef:
                              description: |-
                                SecretRef names a Secret. For S3 it has accessKeyID and secretAccessKey, and optionally sessionToken; for GCS,
                                serviceAccountKey; for Azure, accountKey or sasToken. Any may add ca.crt.
                                Without it the bucket is read anonymously. The operator's own credentials are never used.
                              properties:
                                name:
                                  description: Name is the object's name.
                                  maxLength: 253
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                  type: string
                              required:
                              - name
                              type: object
                            service:
                              description: Service is S3, which is the default, GCS
                                or Azure.
                              enum:
                              - S3
                              - GCS
                              - Azure
                              type: string
                          required:
                          - key
                          - name
                          type: object
                          x-kubernetes-validations:
                          - message: set account for Azure, and only for Azure
                            rule: has(self.account) == (has(self.service) && self.service
                              == 'Azure')
                        database:
                          description: Database is a table in a database of your own.
                          properties:
                            providerRef:
                              description: ProviderRef names the QueryProvider that
                                says how to reach the database. It is only read from.
                              properties:
                                name:
                                  description: Name is the object's name.
                                  maxLength: 253
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                  type: string
                              required:
                              - name
                              type: object
                            publication:
                              description: |-
                                Publication names a PostgreSQL publication that has the table. With updates: InPlace, changes are then read from the
                                database's log, through a replication slot that Spotcheck makes and drops. The login needs the attribute REPLICATION.
                              pattern: ^[^\x00]{1,63}$
                              type: string
                            schema:
                              description: Schema is the table's schema, if it is
                                not the default one.
                              pattern: ^[^\x00]{1,64}$
                              type: string
                            table:
                              description: Table is the name of the table or view.
                              pattern: ^[^\x00]{1,64}$
                              type: string
                            visibleRowsOnly:
                              description: VisibleRowsOnly publishes the rows that
                                a row-level policy shows this login. Without it such
                                a table is refused.
                              type: boolean
                          required:
                          - providerRef
                          - table
                          type: object
                        dateOrder:
                          description: DateOrder says whether 03/04/2024 has the day
                            (DMY) or the month (MDY) first.
                          enum:
                          - DMY
                          - MDY
                          type: string
                        decimalSeparator:
                          description: DecimalSeparator is "." or ",". The other is
                            then read as a thousands separator.
                          pattern: ^[.,]$
                          type: string
                        delimiter:
                          description: Delimiter is the one ASCII character between
                            fields.
                          pattern: ^[\x01-\x09\x0b\x0c\x0e-\x21\x23-\x7e]$
                          type: string
                        encoding:
                          description: Encoding is the IANA name of a file's character
                            set, such as Windows-1252. The default is UTF-8, or what
                            a byte order mark says.
                          maxLength: 64
                          type: string
                        format:
                          description: Format overrides what the file's name and first
                            bytes suggest.
                          enum:
                          - CSV
                          - TSV
                          - JSONLines
                          - Parquet
                          - XLSX
                          type: string
                        headerLine:
                          description: HeaderLine is the line, counting from 1, that
                            names the columns. With 0 they are column1, column2 and
                            so on.
                          format: int32
                          maximum: 1000000
                          minimum: 0
                          type: integer
                        nullValues:
                          description: NullValues are the texts that stand for NULL,
                            besides an empty field.
                          items:
                            maxLength: 64
                            type: string
                          maxItems: 32
                          type: array
                          x-kubernetes-list-type: atomic
                        path:
                          description: 'Path is a file or a glob under <data-root>/<namespace>/:
                            CSV, TSV, JSON Lines, Parquet or XLSX, gzipped or not.'
                          maxLength: 1024
                          minLength: 1
                          type: string
                        pollInterval:
                          description: |-
                            PollInterval is how often the source is looked at, with updates: InPlace. The default is 2s for a path, 10s for a bucket,
                            and 30s for a database, whose table is read whole each time unless it names a publication. The tables of one database are
                            read together, at the shortest of their intervals.
                          maxLength: 32
                          type: string
                          x-kubernetes-validations:
                          - message: must be a duration of at least 1s, such as 5m
                            rule: duration(self) >= duration('1s')
                        quoting:
                          description: 'Quoting says how a value holds a delimiter
                            or a line break: in Double quotes, after a Backslash as
                            in PostgreSQL''s COPY, or None.'
                          enum:
                          - Double
                          - Backslash
                          - None
                          type: string
                        sheet:
                          description: Sheet names the sheet of a workbook, if several
                            have data.
                          maxLength: 128
                          type: string
                        totals:
                          description: Totals says whether to Keep or to Skip rows
                            that are labelled as totals.
                          enum:
                          - Keep
                          - Skip
                          type: string
                        upload:
                          description: Upload is a file that is sent to the manager.
                          properties:
                            name:
                              description: Name is the file's name, whose ending may
                                tell its format.
                              maxLength: 255
                              pattern: ^[^/]+$
                              type: string
                            sha256:
                              description: SHA256 is the digest of its bytes, in hex.
                              pattern: ^[0-9a-f]{64}$
                              type: string
                            size:
                              description: Size is how many bytes it has.
                              format: int64
                              minimum: 0
                              type: integer
                          required:
                          - name
                          - sha256
                          - size
                          type: object
                      type: object
                      x-kubernetes-validations:
                      - message: set exactly one of path, bucket and database, or
                          else upload
                        rule: '[has(self.path), has(self.bucket), has(self.database),
                          has(self.upload)].exists_one(x, x)'
                  required:
                  - name
                  - source
                  type: object
                maxItems: 64
                minItems: 1
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
                x-kubernetes-validations:
                - message: table names must differ in more than case
                  rule: self.all(a, self.exists_one(b, a.name.lowerAscii() == b.name.lowerAscii()))
              updates:
                default: NewVersion
                description: |-
                  Updates is NewVersion, which publishes a table again when its source changes, or InPlace, which sends providers only
                  what has changed. Switching either way makes one new version.
                enum:
                - NewVersion
                - InPlace
                type: string
            required:
            - providerRefs
            type: object
            x-kubernetes-validations:
            - message: set tables or schemas
              rule: has(self.tables) || has(self.schemas) || has(self.addedTables)
          status:
            default:
              observedGeneration: -1
            description: OutsourcedDatasetStatus is what has been published.
            properties:
              awaitedUpload:
                description: AwaitedUpload is the sha256 of the file that has not
                  been sent yet, while the reason is AwaitingUpload.
                type: string
              conditions:
                description: Conditions say what state the object is in, and why.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              keySecret:
                description: 'KeySecret names the Secret that holds that version''s
                  key. Back it up: without it nothing can be checked.'
                type: string
              observedGeneration:
                description: ObservedGeneration is the generation of the spec that
                  this status describes.
                format: int64
                type: integer
              providers:
                description: Providers says what each provider has returned, and how
                  far behind it is.
                items:
                  description: CopyStatus is one provider's copy of a dataset.
                  properties:
                    asOf:
                      description: AsOf is set while it has some tables in an older
                        state than the one that is served. It is when those last equalled
                        their sources.
                      format: date-time
                      type: string
                    behindSince:
                      description: BehindSince is when the oldest snapshot that it
                        lacks was made.
                      format: date-time
                      type: string
                    keySecret:
                      description: KeySecret names the Secret that holds that version's
                        key.
                      type: string
                    lag:
                      description: 'Lag counts the snapshots that it lacks. With updates:
                        NewVersion it is 1 if it lacks the newest version.'
                      format: int64
                      type: integer
                    name:
                      description: Name is the provider's.
                      type: string
                    snapshot:
                      description: Snapshot is the latest snapshot of that version
                        that it has returned intact. It is neither queried nor fined
                        on a later one.
                      format: int64
                      type: integer
                    snapshotID:
                      description: SnapshotID is a digest of the changes that led
                        to that snapshot.
                      type: string
                    version:
                      description: Version is the latest served version that this
                        provider has returned intact. It is empty if there is none.
                      type: string
                  required:
                  - lag
                  - name
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              sample:
                description: Sample describes its sample.
                properties:
                  drawnAt:
                    description: DrawnAt is when they were drawn.
                    format: date-time
                    type: string
                  draws:
                    description: Draws is the number of draws from each table.
                    format: int32
                    type: integer
                  request:
                    description: Request is the value of spotcheck.dev/resample that
                      has been acted on.
                    type: string
                required:
                - drawnAt
                - draws
                type: object
              serving:
                description: Serving is whether new queries can run on that version.
                  They do while a newer one is being published.
                type: boolean
              snapshot:
                description: 'Snapshot grows with each change that is served, with
                  updates: InPlace.'
                format: int64
                type: integer
              snapshotID:
                description: SnapshotID is a digest of the changes that led to that
                  snapshot.
                type: string
              tables:
                description: Tables are that version's tables.
                items:
                  description: TableStatus is a table as it was read and published.
                  properties:
                    columns:
                      description: Columns is the schema that was read.
                      items:
                        description: Column describes a column of a table or of a
                          result.
                        properties:
                          name:
                            description: Name is the column's name.
                            type: string
                          type:
                            description: Type is its PostgreSQL type.
                            type: string
                        required:
                        - name
                        - type
                        type: object
                      type: array
                    columnsOmitted:
                      description: ColumnsOmitted counts the last columns that are
                        not listed, because the status has no room for them.
                      format: int64
                      type: integer
                    files:
                      description: Files is how many files it was read from, if it
                        was read from files.
                      format: int64
                      type: integer
                    key:
                      description: Key is the columns that were found to tell its
                        rows apart.
                      items:
                        type: string
                      type: array
                    name:
                      description: Name is what queries call it.
                      type: string
                    notes:
                      description: Notes list the choices that were made in reading
                        it.
                      items:
                        type: string
                      type: array
                    remoteName:
                      description: RemoteName is its name at every provider.
                      type: string
                    rows:
                      description: Rows is how many rows it has.
                      format: int64
                      type: integer
                    source:
                      description: Source says how it stands to its source.
                      properties:
                        asOf:
                          description: |-
                            AsOf is when the table was last known to equal its source. While nothing else changes, it is written every half minute.
                            With updates: NewVersion, it is when a database's table was read.
                          format: date-time
                          type: string
                        changedIn:
                          description: ChangedIn is the last snapshot that changed
                            the table's rows.
                          format: int64
                          type: integer
                        gone:
                          description: Gone says that the source was removed. The
                            table stays as it is, and is not stale.
                          type: boolean
                        pollInterval:
                          description: PollInterval is how often the source is looked
                            at. It is not set for one that is read only on request,
                            or cannot change.
                          type: string
                        problem:
                          description: Problem is why the table cannot be kept equal
                            to its source.
                          type: string
                      type: object
                      x-kubernetes-map-type: atomic
                  required:
                  - name
                  - remoteName
                  - rows
                  type: object
                type: array
              uploadURL:
                description: UploadURL is where to PUT a file that a table names as
                  its upload, once its sha256 is added to the end.
                type: string
              version:
                description: |-
                  Version is the one that queries run on. With updates: NewVersion it is the latest that every provider has returned intact,
                  and changes with the rows, the schema or the key. With InPlace it changes only when a change cannot be made in place.
                type: string
              versionReason:
                description: 'VersionReason says why that version had to be published
                  afresh, with updates: InPlace.'
                type: string
            type: object
        required:
        - spec
        type: object
        x-kubernetes-validations:
        - message: 'the name must leave room for -spotcheck-key: at most 239 characters'
          rule: size(self.metadata.name) <= 239
    served: true
    storage: true
    subresources:
      status: {}
