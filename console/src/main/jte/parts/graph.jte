@import dev.sluice.console.Picture
@import dev.sluice.console.Show
@param Picture picture
<div class="scroll" tabindex="0">
  <svg class="graph" viewBox="0 0 ${picture.width()} ${picture.height()}" width="${picture.width()}" role="group" aria-label="The graph of tables and tasks">
    @for(String path : picture.paths())<path d="${path}"></path>@endfor
    @for(Picture.Box box : picture.boxes())
      !{String name = box.node().name();}
      <a href="${name.contains(".") ? "/tables/" + name : null}" class="${Show.label(box.node().kind())}" aria-label="${name}, after ${String.join(", ", box.node().parents())}">
        <rect x="${box.x()}" y="${box.y()}" width="${Picture.BOX_WIDTH}" height="${Picture.BOX_HEIGHT}" rx="6"></rect>
        <text class="caption" x="${box.x() + 8}" y="${box.y() + 15}">${box.caption()}</text>
        <text x="${box.x() + 8}" y="${box.y() + 31}">${box.title()}</text>
      </a>
    @endfor
  </svg>
</div>
