// Each part of the page sets itself up as it is imported.
import "./cameras.js";
import "./lights.js";
import "./look.js";
import "./navigation.js";
import "./saving.js";
import { connect } from "./connection.js";

connect();
