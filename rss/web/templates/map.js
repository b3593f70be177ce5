// Country outlines by Leaflet, and the places on one canvas, which draws 50,000 of them at once.
import { leaflet as L } from "nicegui-leaflet";
import { loadResource } from "../../static/utils/resources.js";

// By state, in the order of drawing: the colour, and the least radius in pixels.
const STYLES = [["#66768699", 2.5], ["#ee9420", 4], ["#0a5a96", 5.5]];
const REACH = 9; // pixels within which a click finds a place
const MOST_LABELS = 40;
const dots = new Map();

// Copying an image is several times faster than drawing a circle.
function dot(colour, radius, outlined) {
  const key = `${colour} ${radius} ${devicePixelRatio}`;
  if (!dots.has(key)) {
    const image = document.createElement("canvas"), pen = image.getContext("2d");
    image.width = image.height = 2 * Math.ceil((radius + 1) * devicePixelRatio);
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: devicePixelRatio });
    pen.arc(image.width / 2, image.width / 2, radius * devicePixelRatio, 0, 2 * Math.PI);
    pen.fill();
    if (outlined) pen.stroke();
    dots.set(key, image);
  }
  return dots.get(key);
}

export default {
  template: `<div><div ref="map" class="sea" role="application"
    aria-label="Map of the suppliers. The list beside it has the same switches."></div>
    <canvas ref="dots" class="dots"></canvas><div ref="tip" class="tip" hidden></div></div>`,
  props: { resourcePath: String, credit: String, drawing: Boolean },
  emits: ["ready", "place", "circle"],
  watch: {
    drawing(on) {
      this.map.dragging[on ? "disable" : "enable"]();
      this.$refs.map.classList.toggle("aiming", on);
    },
  },
  async mounted() {
    await this.$nextTick(); // for window.path_prefix
    await loadResource(`${window.path_prefix}${this.resourcePath}/leaflet/leaflet.css`);
    this.places = this.states = this.labels = [];
    const options = { minZoom: 0, maxZoom: 11, zoomSnap: 0.25, zoomAnimation: false };
    this.map = L.map(this.$refs.map, { ...options, preferCanvas: true }).setView([25, 10], 1);
    this.map.attributionControl.setPrefix(false).addAttribution(this.credit);
    this.map.on("move zoom resize", this.redraw);
    this.map.on("mousemove mouseout movestart", this.hover);
    this.map.on("click", this.click);
    this.$refs.map.addEventListener("pointerdown", this.drawCircle);
    new ResizeObserver(() => this.map.invalidateSize()).observe(this.$el);
    this.$emit("ready");
    const style = { color: "#aebbc7", weight: 0.8, fillColor: "#fbfbf9", fillOpacity: 1 };
    const countries = await (await fetch(`${window.path_prefix}/outlines.json`)).json();
    L.geoJSON(countries, { style, interactive: false }).addTo(this.map);
  },
  methods: {
    // Each is [latitude, longitude, suppliers, name, town].
    setPlaces(places) {
      this.circle?.remove();
      const towns = new Map();
      this.places = places.map(([lat, lng, count, name, town]) => {
        const place = { lat, lng, count, name, town, ...this.map.project([lat, lng], 0) };
        if (town) towns.set(town, { ...(towns.get(town) ?? place), all: (towns.get(town)?.all ?? 0) + count });
        return place;
      });
      this.labels = [...towns.values()].sort((a, b) => b.all - a.all);
    },
    // One digit for each place, with a bit for each state that some supplier there is in.
    setStates(digits) {
      this.states = Array.from(digits, Number);
      this.redraw();
    },
    fit(stoppedOnly) {
      const stopped = this.places.filter((_, i) => stoppedOnly && this.states[i] > 1);
      const shown = stopped.length ? stopped : this.places;
      if (!shown.length) return;
      const padding = stopped.length ? [45, 45] : [24, 24];
      this.map.invalidateSize().fitBounds(shown, { padding, maxZoom: 7, animate: false });
    },
    toScreen() {
      const scale = 2 ** this.map.getZoom();
      const { x, y } = this.map.getPixelBounds().min;
      return (place) => [place.x * scale - x, place.y * scale - y];
    },
    redraw() {
      cancelAnimationFrame(this.frame);
      this.frame = requestAnimationFrame(this.paint);
    },
    paint() {
      const size = this.map.getSize(), canvas = this.$refs.dots, at = this.toScreen();
      [canvas.width, canvas.height] = [size.x * devicePixelRatio, size.y * devicePixelRatio];
      const pen = canvas.getContext("2d");
      const inView = ([x, y]) => x > -REACH && y > -REACH && x < size.x + REACH && y < size.y + REACH;
      const least = this.places.length < 300 || this.map.getZoom() > 5 ? 4 : 0;
      STYLES.forEach(([colour, radius], state) => {
        const taken = new Set(); // one dot for each square of four pixels is enough
        const bit = 1 << state;
        this.places.forEach((place, i) => {
          if (!(this.states[i] & bit)) return;
          const spot = at(place), square = (spot[0] >> 2) * 1e4 + (spot[1] >> 2);
          if (!inView(spot) || (taken.has(square) && place.count === 1)) return;
          taken.add(square);
          const isRim = !(this.states[i] & (bit - 1)); // the other states lie within it
          const grown = isRim * Math.min(Math.round(1.5 * Math.log2(place.count)), 7);
          const image = dot(colour, Math.max(radius, least) + grown, state > 0);
          const [x, y] = spot.map((pixels) => Math.round(pixels * devicePixelRatio - image.width / 2));
          pen.drawImage(image, x, y);
        });
      });
      pen.scale(devicePixelRatio, devicePixelRatio);
      pen.strokeStyle = "#fff";
      Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: "#3c4854", lineWidth: 3, lineJoin: "round" });
      const written = [];
      for (const label of this.labels) {
        const [x, y] = at(label);
        if (written.length === MOST_LABELS) break;
        if (!inView([x, y]) || written.some(([u, v]) => Math.abs(u - x) < 96 && Math.abs(v - y) < 34)) continue;
        written.push([x, y]);
        pen.strokeText(label.town, x + 9, y - 7);
        pen.fillText(label.town, x + 9, y - 7);
      }
    },
    nearest(point) {
      const at = this.toScreen();
      let best = -1, least = REACH;
      this.places.forEach((place, i) => {
        const [x, y] = at(place), distance = Math.hypot(x - point.x, y - point.y);
        if (distance < least) [best, least] = [i, distance];
      });
      return best;
    },
    say(text) {
      Object.assign(this.$refs.tip, { textContent: text, hidden: !text });
    },
    hover(event) {
      if (this.drawing) return;
      const place = event.type === "mousemove" && this.places[this.nearest(event.containerPoint)];
      this.$refs.map.classList.toggle("pointing", Boolean(place));
      this.say(place ? [place.name, place.town].filter(Boolean).join(" · ") : "");
    },
    click(event) {
      const found = this.nearest(event.containerPoint);
      if (found >= 0 && !this.drew) this.$emit("place", found);
    },
    drawCircle(down) {
      this.drew = this.drawing && !down.target.closest(".leaflet-control");
      if (!this.drew) return;
      const centre = this.map.mouseEventToLatLng(down), dragging = new AbortController();
      const on = (type, handle) => addEventListener(type, handle, { signal: dragging.signal });
      this.circle?.remove();
      const style = { color: "#b96a00", weight: 1.5, dashArray: "4 4", fillOpacity: 0.08 };
      this.circle = L.circle(centre, { ...style, radius: 0, interactive: false }).addTo(this.map);
      on("pointermove", (move) => {
        this.circle.setRadius(centre.distanceTo(this.map.mouseEventToLatLng(move)));
        this.say(`${Math.round(this.circle.getRadius() / 1000).toLocaleString("en")} km`);
      });
      on("pointercancel", () => dragging.abort());
      on("pointerup", () => {
        dragging.abort();
        this.say("");
        const { lat, lng } = centre.wrap(), km = this.circle.getRadius() / 1000;
        if (km) this.$emit("circle", lat, lng, km);
      });
    },
    clearCircle() {
      this.circle?.remove();
    },
  },
};
