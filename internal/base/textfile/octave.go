package textfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Variable is one of the arrays in a file.
type Variable struct {
	Name string
	// Fault says why it cannot be read, if it cannot.
	Fault  string
	Scalar bool
}

// Choose returns the variable with a name, or with no name the only one that is no scalar or text.
func Choose(variables []Variable, name string) (int, error) {
	var names []string
	var arrays, scalars []int
	for i, v := range variables {
		names = append(names, fmt.Sprintf("%.40q", v.Name))
		switch {
		case name != "" && v.Name != name, name == "" && v.Fault == "text" && len(variables) > 1:
		case v.Scalar:
			scalars = append(scalars, i)
		default:
			arrays = append(arrays, i)
		}
	}
	if arrays == nil {
		arrays = scalars
	}
	list := strings.Join(names[:min(len(names), 20)], ", ")
	switch {
	case len(variables) == 0:
		return 0, errors.New("it holds no array")
	case len(arrays) == 0 && name != "":
		return 0, fmt.Errorf("it has no variable %.40q, only %s", name, list)
	case len(arrays) != 1:
		return 0, fmt.Errorf("it holds the variables %s; name one, as in FILE:%s",
			list, variables[append(arrays, 0)[0]].Name)
	case variables[arrays[0]].Fault != "":
		return 0, fmt.Errorf("its variable %s is %s; save a full array of numbers",
			names[arrays[0]], variables[arrays[0]].Fault)
	}
	return arrays[0], nil
}

var (
	octaveKey     = regexp.MustCompile(`(?m)^[#%] (type|rows|columns|ndims): *(.*?)\s*$`)
	octavePair    = regexp.MustCompile(`\(([^(),]+),([^(),]+)\)`)
	octaveComment = regexp.MustCompile(`(?m)^[#%].*$`)
	octaveNumbers = regexp.MustCompile(
		`^(global )?((float |u?int\d+ |bool )?(complex )?(matrix|scalar)|bool|(double_)?range)$`,
	)
)

// octaveVariable returns the rows of a variable in Octave's own text format.
func octaveVariable(text, name string) (string, error) {
	var variables []Variable
	var keys []map[string]string
	starts := append(octaveName.FindAllStringSubmatchIndex(text, -1), []int{len(text)})
	for i, at := range starts[:len(starts)-1] {
		own := map[string]string{}
		for _, pair := range octaveKey.FindAllStringSubmatch(text[at[1]:min(at[1]+256, starts[i+1][0])], -1) {
			own[pair[1]] = pair[2]
		}
		v := Variable{
			Name:   text[at[2]:at[3]],
			Scalar: strings.HasSuffix(own["type"], "scalar") || own["type"] == "bool",
		}
		if strings.HasSuffix(own["type"], "string") {
			v.Fault = "text"
		} else if !octaveNumbers.MatchString(own["type"]) || cmp.Or(own["ndims"], "2") != "2" {
			v.Fault = fmt.Sprintf("of the type %.40q, or has more than two dimensions", own["type"])
		}
		variables, keys = append(variables, v), append(keys, own)
	}
	i, err := Choose(variables, name)
	if err != nil {
		return "", err
	}
	body := octavePair.ReplaceAllString(
		octaveComment.ReplaceAllString(text[starts[i][0]:starts[i+1][0]], ""),
		"$1+${2}j",
	)
	fields, wrong := strings.Fields(body), fmt.Errorf("its variable %.40q is cut short or damaged", variables[i].Name)
	var rows, columns int
	switch _, err := fmt.Sscan(keys[i]["rows"]+" "+keys[i]["columns"], &rows, &columns); {
	case strings.HasSuffix(keys[i]["type"], "range"):
		var base, limit, step float64
		_, err := fmt.Sscan(strings.Join(fields, " "), &base, &limit, &step)
		if err != nil || !((limit-base)/step < 1<<24) {
			return "", wrong
		}
		for fields = nil; float64(len(fields)) <= (limit-base)/step+1e-10; {
			fields = append(fields, fmt.Sprint(base+float64(len(fields))*step))
		}
		return strings.Join(fields, "\n"), nil
	case keys[i]["ndims"] != "": // the shape, then the values by column
		_, err := fmt.Sscan(strings.Join(fields[:min(len(fields), 2)], " "), &rows, &columns)
		if err != nil || min(rows, columns) < 1 || max(rows, columns) > len(fields) || rows*columns != len(fields)-2 {
			return "", wrong
		}
		var byRow strings.Builder
		for j := range rows * columns {
			separator := " "
			if (j+1)%columns == 0 {
				separator = "\n"
			}
			byRow.WriteString(fields[2+j%columns*rows+j/columns] + separator)
		}
		return byRow.String(), nil
	case err == nil && rows*columns != len(fields):
		return "", wrong
	}
	return strings.Repeat("\n", strings.Count(text[:starts[i][0]], "\n")) + body, nil
}
