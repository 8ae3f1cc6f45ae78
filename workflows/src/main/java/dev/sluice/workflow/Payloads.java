package dev.sluice.workflow;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.temporal.common.converter.DataConverter;
import io.temporal.common.converter.DefaultDataConverter;
import io.temporal.common.converter.JacksonJsonPayloadConverter;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How records are written to histories. */
public final class Payloads {
  private static final ObjectMapper MAPPER =
      JacksonJsonPayloadConverter.newDefaultObjectMapper()
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .setDefaultPropertyInclusion(JsonInclude.Include.NON_NULL);

  private Payloads() {}

  /** Reads an argument that a person may have typed in its place. Then it counts as absent. */
  static <T> Optional<T> read(@Nullable JsonNode json, Class<T> type) {
    try {
      return Optional.ofNullable(json).map(value -> MAPPER.convertValue(value, type));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** Ignores unknown fields, so that workers of two releases can share a task queue. */
  public static DataConverter converter() {
    return DefaultDataConverter.newDefaultInstance()
        .withPayloadConverterOverrides(new JacksonJsonPayloadConverter(MAPPER));
  }
}
