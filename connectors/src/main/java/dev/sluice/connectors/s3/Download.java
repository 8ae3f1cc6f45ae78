package dev.sluice.connectors.s3;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;

/** An object's bytes. The JDK's connection ends quietly when it is cut, so they are counted. */
final class Download extends InputStream {
  private final ResponseInputStream<GetObjectResponse> content;
  private long received;

  Download(ResponseInputStream<GetObjectResponse> content) {
    this.content = content;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count;
    try {
      count = content.read(bytes, offset, length);
    } catch (SdkException e) {
      throw new IOException(e.getMessage(), e);
    }
    Long size = content.response().contentLength();
    if (count < 0 && size != null && received < size) {
      throw new EOFException("the transfer ended after " + received + " of " + size + " bytes");
    }
    received += Math.max(0, count);
    return count;
  }

  @Override
  public void close() throws IOException {
    content.close();
  }
}
