<config>
  <luceneMatchVersion>9.12</luceneMatchVersion>
  <schemaFactory class="ClassicIndexSchemaFactory" />
  <requestHandler name="/select" class="solr.SearchHandler" />
</config>
