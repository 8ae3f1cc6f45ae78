package dev.sluice.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.SchemaLocation;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SchemaRegistryConfig;
import com.networknt.schema.SpecificationVersion;
import dev.sluice.pipeline.Library;
import java.nio.file.Path;
import java.util.Set;

/**
 * Validates events against OpenLineage's JSON Schemas, which are all read from the test's files.
 */
public final class OpenLineageSchemas {
  private static final Path FOLDER = Project.ROOT.resolve("worker/src/test/resources/openlineage");
  private static final Set<String> WITHOUT_SCHEMA =
      Set.of("NominalTimeRunFacet", "DataQualityAssertionsDatasetFacet");
  private static final SchemaRegistry SCHEMAS =
      SchemaRegistry.withDefaultDialect(
          SpecificationVersion.DRAFT_2020_12,
          registry ->
              registry
                  .schemaRegistryConfig(
                      SchemaRegistryConfig.builder().formatAssertionsEnabled(true).build())
                  .schemas(
                      url ->
                          url.startsWith("https://openlineage.io/")
                              ? Library.text(FOLDER.resolve(url.replaceFirst(".*/", "")))
                              : null));

  private OpenLineageSchemas() {}

  /** The event and each of its facets name their own schema. */
  public static void validate(JsonNode event) {
    validate(event, event.get("schemaURL").asText());
    for (JsonNode facet : event.findParents("_schemaURL")) {
      String url = facet.get("_schemaURL").asText();
      if (!WITHOUT_SCHEMA.contains(url.replaceFirst(".*/", ""))) {
        validate(facet, url);
      }
    }
  }

  private static void validate(JsonNode value, String url) {
    assertThat(SCHEMAS.getSchema(SchemaLocation.of(url)).validate(value)).as("%s", value).isEmpty();
  }
}
