<!-- The tests use only dynamic fields that Solr's _default configset has too, so any core made from that will do. -->
<schema name="test" version="1.7">
  <uniqueKey>id</uniqueKey>
  <field name="id" type="string" />
  <dynamicField name="*_s" type="string" />
  <dynamicField name="*_s_lower" type="lowercase" />
  <dynamicField name="*_t" type="words" />
  <dynamicField name="*_txt_en" type="english" />
  <dynamicField name="*_l" type="long" />
  <dynamicField name="*_ls" type="long" multiValued="true" />
  <dynamicField name="*_b" type="boolean" />
  <dynamicField name="*_dt" type="date" />
  <dynamicField name="*_dts" type="date" multiValued="true" />

  <fieldType name="string" class="solr.StrField" />
  <fieldType name="long" class="solr.LongPointField" />
  <fieldType name="boolean" class="solr.BoolField" />
  <fieldType name="date" class="solr.DatePointField" />
  <fieldType name="lowercase" class="solr.TextField">
    <analyzer>
      <tokenizer name="keyword" />
      <filter name="lowercase" />
    </analyzer>
  </fieldType>
  <fieldType name="words" class="solr.TextField">
    <analyzer>
      <tokenizer name="standard" />
      <filter name="lowercase" />
    </analyzer>
  </fieldType>
  <fieldType name="english" class="solr.TextField">
    <analyzer>
      <tokenizer name="standard" />
      <filter name="lowercase" />
      <filter name="stop" />
      <filter name="porterStem" />
    </analyzer>
  </fieldType>
</schema>
